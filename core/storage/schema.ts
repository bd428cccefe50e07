import { z } from 'zod';
import { problem } from '../errors/problems';

/** Null or 0 lifts the limit. */
export const storageLimitSchema = z.object({
  storageLimitBytes: z
    .int(problem('storageLimitRange'))
    .min(0, problem('storageLimitRange'))
    .nullable()
    .transform((bytes) => bytes || null),
});

export type StorageLimitInput = z.input<typeof storageLimitSchema>;
