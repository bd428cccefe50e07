import { z } from 'zod';
import { problem } from '../errors/problems';
import { lifetimeDaysField } from '../input/lifetime';

const RESTORABLE_RANGE = problem('restorableDaysRange');

export const instanceSettingsSchema = z
  .object({
    requireSecondFactor: z.boolean(),
    singleSignOnOnly: z.boolean(),
    adminOnlyTopLevel: z.boolean(),
    maxPersonalTokenDays: lifetimeDaysField,
    restorableDays: z.int(RESTORABLE_RANGE).min(1, RESTORABLE_RANGE).max(90, RESTORABLE_RANGE),
  })
  .partial();

export type InstanceSettingsInput = z.input<typeof instanceSettingsSchema>;
