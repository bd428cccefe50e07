import { z } from 'zod';
import { problem, type Problem } from '../errors/problems';
import { isPrintable, MAX_NAME_LENGTH } from '../input/fields';

export const RETENTION_TARGETS = ['images', 'packages'] as const;

export type RetentionTarget = (typeof RETENTION_TARGETS)[number];

export const CADENCE_DAYS = { '1d': 1, '7d': 7, '14d': 14, '1month': 30, '3month': 90 } as const;

export type Cadence = keyof typeof CADENCE_DAYS;

export const CADENCES = Object.keys(CADENCE_DAYS) as [Cadence, ...Cadence[]];

function wholeNumber(least: number, most: number, otherwise: Problem): z.ZodInt {
  return z.int(problem(otherwise)).min(least, problem(otherwise)).max(most, problem(otherwise));
}

/** Its syntax is checked on the server, which alone has the engine. */
const patternField = z
  .string()
  .trim()
  .max(MAX_NAME_LENGTH, problem('regexInvalid'))
  .refine(isPrintable, problem('regexInvalid'));

const copiesField = wholeNumber(1, 10_000, 'keepSomeRange').nullable();

export const retentionSchema = z.object({
  enabled: z.boolean(),
  cadence: z.enum(CADENCES, problem('cadenceUnknown')),
  keepN: wholeNumber(0, 10_000, 'keepRange'),
  olderThanDays: wholeNumber(1, 3650, 'retentionRange'),
  /** Empty matches no tag or version. */
  nameRegex: patternField,
  nameRegexKeep: patternField,
  keepSnapshotBuilds: copiesField,
  keepFileCopies: copiesField,
});

export type RetentionSettings = z.output<typeof retentionSchema>;

export type RetentionInput = Partial<RetentionSettings>;

/** GitLab's. */
export const DEFAULT_RETENTION: RetentionSettings = {
  enabled: false,
  cadence: '1d',
  keepN: 10,
  olderThanDays: 90,
  nameRegex: '.*',
  nameRegexKeep: '',
  keepSnapshotBuilds: null,
  keepFileCopies: null,
};

/** Why something stays, in the order in which they are tried. */
export const KEEP_REASONS = [
  'protected',
  'named',
  'notMatched',
  'inUse',
  'newest',
  'recent',
  'signature',
] as const;

export type KeepReason = (typeof KEEP_REASONS)[number];
