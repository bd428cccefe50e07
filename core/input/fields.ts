import { z } from 'zod';
import { problem } from '../errors/problems';
import { MAX_NAME_LENGTH } from './name-length';

// In a browser, zod's probe for `eval` would violate the content security policy.
if (typeof window !== 'undefined') z.config({ jitless: true });

export { MAX_NAME_LENGTH };
const MAX_DESCRIPTION_LENGTH = 2000;
export const MAX_ID = 2_147_483_647;

// Lone surrogates, like NUL, cannot be stored. Bidi overrides let one name spoof another, and U+FFFD is what is left of
// text in the wrong encoding.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202A-\u202E\u2066-\u2069\uFFFD]/u;

export function isPrintable(text: string): boolean {
  return !UNPRINTABLE.test(text);
}

/** Whether a value can be the id of a row. */
export function isId(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value > 0 && value <= MAX_ID;
}

export const nameField = z
  .string(problem('required'))
  .trim()
  .normalize('NFC')
  .regex(/[^\s\p{Default_Ignorable_Code_Point}]/u, problem('required'))
  .max(MAX_NAME_LENGTH, problem('tooLong'))
  .refine(isPrintable, problem('controlCharacters'));

export const descriptionField = z
  .string()
  .trim()
  .max(MAX_DESCRIPTION_LENGTH, problem('descriptionTooLong'))
  .refine((text) => isPrintable(text.replace(/[\t\r\n]/g, '')), problem('controlCharacters'));

/** At least one scope, without repeats and in the order of `known`. */
export function scopesField<Scope extends string>(known: readonly Scope[]): z.ZodType<Scope[], Scope[]> {
  return z
    .array(z.enum(known), problem('scopesRequired'))
    .min(1, problem('scopesRequired'))
    .transform((chosen) => known.filter((scope) => chosen.includes(scope)));
}

/** One line, which may be blank. */
export const optionalTextField = z
  .string()
  .trim()
  .max(MAX_NAME_LENGTH, problem('tooLong'))
  .refine(isPrintable, problem('controlCharacters'));

/** May be blank. */
export const httpUrlField = z
  .string()
  .trim()
  .refine(
    (url) =>
      !url || (url.length <= 2048 && /^https?:\/\//i.test(url) && isPrintable(url) && URL.canParse(url)),
    problem('urlInvalid'),
  );

/** Forbids credentials, for a URL that is stored and shown in plain text. */
export const plainUrlField = httpUrlField.refine(
  (url) => !/^[^/]*\/\/[^/?#]*@/.test(url),
  problem('urlHasCredentials'),
);
