import { z } from 'zod';
import { listField } from '../input/list-field';

const MAX_PATTERNS = 50;

/** What a new group with recommended protection gets: tags such as 1.2.3, v1.2.3 and 1.2.3-rc.1, but not 1.2 or latest. */
export const VERSION_LIKE_TAGS = ['*.*.*'];

export const releasePolicySchema = z
  .object({
    immutableImageTags: listField(MAX_PATTERNS, (entry) => /^[\w*][\w.*-]{0,127}$/.test(entry), {
      tooMany: 'tooManyPatterns',
      invalid: 'tagPatternFormat',
    }),
    immutablePackages: z.boolean(),
  })
  .partial();

export type ReleasePolicyInput = z.input<typeof releasePolicySchema>;
