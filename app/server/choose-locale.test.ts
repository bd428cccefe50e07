import { expect, it } from 'vitest';
import { chooseLocale } from './choose-locale';

it.each([
  [undefined, 'ko-KR,ko;q=0.9,en;q=0.8', 'ko'],
  [undefined, 'fr, ko;q=0.5, en;q=0.9', 'en'],
  [undefined, 'fr', 'en'],
  [undefined, null, 'en'],
  ['en', 'ko-KR', 'en'],
  ['nonsense', 'ko-KR', 'ko'],
])('with the choice %s and the header %s speaks %s', (chosen, header, locale) => {
  expect(chooseLocale(chosen, header)).toBe(locale);
});
