import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decrypt, encrypt } from './encryption';

const key = Buffer.alloc(32, 1);

it('gives back any text, from a different ciphertext each time', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: 'grapheme' }),
      (text) => decrypt(encrypt(text, key), key) === text && encrypt(text, key) !== encrypt(text, key),
    ),
  );
});

it('refuses another key and an altered value', () => {
  const value = encrypt('secret', key);
  expect(() => decrypt(value, Buffer.alloc(32, 2))).toThrow();
  expect(() =>
    decrypt(`${value.slice(0, 20)}${value[20] === 'A' ? 'B' : 'A'}${value.slice(21)}`, key),
  ).toThrow();
});
