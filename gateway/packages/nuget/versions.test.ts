import { expect, it } from 'vitest';
import { compareVersionKeys, versionKeyOf } from './versions';

it.each([
  ['1', '1.0.0'],
  ['1.0.0.0', '1.0.0'],
  ['1.01.1', '1.1.1'],
  ['1.0.7-RC+r3', '1.0.7-rc'],
  ['1.2.3.4', '1.2.3.4'],
  ['1.2.3.4.5', ''],
  ['v1', ''],
  ['9999999999.0', ''],
  ['1.0-a.01', ''],
])('normalises %s to "%s"', (version, key) => {
  expect(versionKeyOf(version)).toBe(key);
});

it('orders by precedence', () => {
  const ordered = [
    '1.0.0-2',
    '1.0.0-10',
    '1.0.0-alpha',
    '1.0.0-alpha.1',
    '1.0.0-alpha.beta',
    '1.0.0-alpha-x',
    '1.0.0',
    '1.0.0.1-rc',
    '1.0.0.1',
    '1.2.0',
    '1.10.0',
  ];
  expect(ordered.toReversed().sort(compareVersionKeys)).toEqual(ordered);
});
