import { createTranslator } from 'next-intl';
import { expect, it } from 'vitest';
import en from './en.json';
import ko from './ko.json';

// A key that the code uses and English lacks is an error for tsc, and text outside a message one for ESLint.

function flatten(messages, prefix = '') {
  return Object.entries(messages).flatMap(([key, value]) =>
    typeof value === 'string' ? [[prefix + key, value]] : flatten(value, `${prefix}${key}.`),
  );
}

const placeholdersIn = (message) => [...new Set(message.match(/(?<=\{)\w+(?=[,}])|<\w+>/g))].sort();
const outline = (messages) =>
  Object.fromEntries(flatten(messages).map(([key, text]) => [key, placeholdersIn(text)]));

it('has every English message in Korean, with the same placeholders', () => {
  expect(outline(ko)).toEqual(outline(en));
});

it('leaves no sentence untranslated', () => {
  const sentences = flatten(ko).filter(([, text]) => /[a-z]+ [a-z]+/.test(text.replace(/\{.*?\}/g, '')));
  expect(sentences.filter(([, text]) => !/[가-힣]/.test(text))).toEqual([]);
});

it.each([
  ['en', en],
  ['ko', ko],
])('can format every message in %s', (locale, messages) => {
  const errors = [];
  const t = createTranslator({ locale, messages, onError: ({ message }) => errors.push(message) });
  for (const [key, text] of flatten(messages)) {
    const values = placeholdersIn(text).map((name) =>
      name.startsWith('<') ? [name.slice(1, -1), String] : [name, 2],
    );
    t.markup(key, Object.fromEntries(values));
  }
  expect(errors).toEqual([]);
});
