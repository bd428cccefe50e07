import { z } from 'zod';
import { problem, type Problem } from '../errors/problems';

/** A list, or text with commas, spaces or lines between its entries. */
export function listField(
  most: number,
  isValid: (entry: string) => boolean,
  { tooMany, invalid }: Record<'tooMany' | 'invalid', Problem>,
): z.ZodType<string[], string | (string | number)[]> {
  return z
    .union([z.string(), z.array(z.union([z.string(), z.number()]))], problem(invalid))
    .transform((given) =>
      [...new Set([given].flat().flatMap((entry) => String(entry).split(/[\s,]+/)))].filter(Boolean),
    )
    .refine((entries) => entries.length <= most, { ...problem(tooMany), abort: true })
    .superRefine((entries, context) => {
      const bad = entries.find((entry) => !isValid(entry));
      if (bad)
        context.addIssue({
          code: 'custom',
          message: invalid,
          params: { detail: `not "${bad.slice(0, 60)}"` },
        });
    });
}
