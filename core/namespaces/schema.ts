import { z } from 'zod';
import {
  descriptionField,
  isPrintable,
  MAX_NAME_LENGTH,
  nameField,
  optionalTextField,
} from '../input/fields';
import { problem } from '../errors/problems';
import { pathField } from '../namespace-tree/paths';

export const namespaceSchema = z.object({
  name: nameField,
  path: pathField,
  description: descriptionField.optional(),
  classificationLabel: optionalTextField.optional(),
  /** Blank leaves it as it is. Not normalised, since Git compares names byte by byte. */
  defaultBranch: z
    .string()
    .trim()
    .refine(isPrintable, problem('branchUnknown'))
    .max(MAX_NAME_LENGTH, problem('tooLong'))
    .optional(),
});

export type NamespaceInput = z.input<typeof namespaceSchema>;

export const newNamespaceSchema = namespaceSchema.omit({ defaultBranch: true }).extend({
  parentId: z.int().nullish(),
  withReadme: z.boolean().optional(),
  /** Switches on every restriction of a top-level group's access policy, and protects its releases. */
  recommendedProtection: z.boolean().optional(),
});

export type NewNamespaceInput = z.input<typeof newNamespaceSchema>;

export const newProjectSchema = newNamespaceSchema.omit({ recommendedProtection: true });

/** The API may leave the group out, as GitLab's does. The form asks for it. */
export const newProjectFormSchema = newProjectSchema.extend({ parentId: z.int(problem('groupRequired')) });

export const restoreSchema = z.object({ path: pathField.optional() });

export type RestoreInput = z.input<typeof restoreSchema>;
