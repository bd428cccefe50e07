import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Masker } from './masker.mjs';

function masked(secrets, chunks) {
  const masker = new Masker(secrets);
  return Buffer.concat([...chunks.map((chunk) => masker.push(Buffer.from(chunk))), masker.end()]).toString();
}

it.each([
  [['secret'], 'a secret, secretsecret', 'a [MASKED], [MASKED][MASKED]'],
  [['abcd', 'cdef'], '-abcdef-', '-[MASKED]-'],
  [['abc', 'abcdef'], 'abcdef abcde', '[MASKED] [MASKED]de'],
  [['비밀번호'], '내 비밀번호', '내 [MASKED]'],
  [['secret'], 'ends in secre', 'ends in secre'],
])('masks %j in "%s", whole or a byte at a time', (secrets, text, expected) => {
  const bytes = [...Buffer.from(text)].map((byte) => [byte]);
  expect([masked(secrets, [text]), masked(secrets, bytes)]).toEqual([expected, expected]);
});

it('holds back only what could start a secret', () => {
  const masker = new Masker(['secret']);
  expect(['Continue? ', 'a sec', 'ond'].map((chunk) => masker.push(Buffer.from(chunk)).toString())).toEqual([
    'Continue? ',
    'a ',
    'second',
  ]);
});

it('shows no secret, and gives the same output however the input is split', () => {
  const word = (minLength) => fc.string({ unit: fc.constantFrom('a', 'b', 'c'), minLength, maxLength: 5 });
  fc.assert(
    fc.property(fc.array(word(2), { maxLength: 3 }), fc.array(word(0)), (secrets, chunks) => {
      const output = masked(secrets, chunks);
      expect(output).toBe(masked(secrets, [chunks.join('')]));
      expect(secrets.filter((secret) => output.includes(secret))).toEqual([]);
    }),
    { numRuns: 1000 },
  );
});
