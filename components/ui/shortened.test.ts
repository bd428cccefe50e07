import { expect, it } from 'vitest';
import { shorten } from './shortened';

it('keeps both ends of a long text, and cuts no character in half', () => {
  expect(shorten('tanuki/shop', 12)).toBe('tanuki/shop');
  expect(shorten('tanuki/platform/shop', 12)).toBe('tanuki…/shop');
  expect(shorten('🔑'.repeat(9), 8)).toBe('🔑🔑🔑🔑…🔑🔑🔑');
});
