import { z } from 'zod';
import { problem } from '../errors/problems';
import { MAX_NAME_LENGTH } from '../input/fields';
import { ROLES } from '../roles';

export const REF_KINDS = ['branch', 'tag'] as const;

export type RefKind = (typeof REF_KINDS)[number];

/** GitLab's numbers, beside those of the roles. */
export const NOBODY = 0;
export const ADMINISTRATORS = 60;

export const PUSH_LEVELS = [ROLES.developer, ROLES.maintainer, ROLES.owner, ADMINISTRATORS, NOBODY] as const;
export const UNPROTECT_LEVELS = [ROLES.developer, ROLES.maintainer, ROLES.owner, ADMINISTRATORS] as const;

const pushLevel = z.literal(PUSH_LEVELS, problem('levelUnknown'));

export const protectionSchema = z
  .object({
    pushLevel,
    mergeLevel: pushLevel,
    unprotectLevel: z.literal(UNPROTECT_LEVELS, problem('levelUnknown')),
    allowForcePush: z.boolean(),
  })
  .partial();

export type ProtectionInput = z.input<typeof protectionSchema>;

export const newProtectionSchema = protectionSchema.extend({
  name: z
    .string(problem('required'))
    .trim()
    .min(1, problem('required'))
    .max(MAX_NAME_LENGTH, problem('tooLong'))
    .regex(/^(?!refs\/)[^\p{C}\s~^:?[\\]+$/u, problem('refPatternFormat')),
});

export type NewProtectionInput = z.input<typeof newProtectionSchema>;
