import { expect, it } from 'vitest';
import { compareVersionKeys, isSemVer1, isVersionRange, versionKeyOf } from './versions';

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

it('tells ranges from what no client can read', () => {
  const good = ['1.0', '1.*', '[1.0]', '[1.0,2.0)', '( , 2.0 ]', '[1.0.0-rc.1, )', '[1.0,1.0]'];
  const bad = [
    '[1.0',
    '(1.0)',
    '(,)',
    '[2.0,1.0]',
    '[1.0,1.0)',
    '[1,2,3]',
    '[x,2]',
    '[x,)',
    '1.0 2.0',
    '*.*.1',
  ];
  expect([...good, ...bad].filter(isVersionRange)).toEqual(good);
});

it('knows which versions the older client can read', () => {
  const old = ['1.0.0', '1.1.0-ci-20240101', '1.0.0.1-rc1'];
  const all = [...old, '1.0.0-rc.1', '1.0.0-1', '0.1.0--x'];
  expect(all.filter((versionKey) => isSemVer1({ versionKey }))).toEqual(old);
});
