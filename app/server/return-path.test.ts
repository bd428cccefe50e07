import { expect, it } from 'vitest';
import { returnPath } from './return-path';

it('keeps a path on this site', () => {
  expect(returnPath('/a/b?page=2')).toBe('/a/b?page=2');
});

it.each([
  '',
  '//elsewhere.example',
  '/\\elsewhere.example',
  '/.//elsewhere.example',
  'https://elsewhere.example',
  'javascript:alert(1)',
])('goes home for %j', (requested) => {
  expect(returnPath(requested)).toBe('/');
});
