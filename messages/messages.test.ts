import { expect, it } from 'vitest';
import en from './en.json';
import ko from './ko.json';

/** Each message's key, with the placeholders and tags that it uses. */
function outline(messages, prefix = '') {
  return Object.entries(messages).flatMap(([key, value]) =>
    typeof value === 'string'
      ? [[prefix + key, [...new Set(value.match(/(?<=\{)\w+(?=[,}])|<\w+>/g))].sort()]]
      : outline(value, `${prefix}${key}.`),
  );
}

it('has every English message in Korean, with the same placeholders', () => {
  expect(Object.fromEntries(outline(ko))).toEqual(Object.fromEntries(outline(en)));
});
