import { z } from 'zod';
import { descriptionField, nameField } from '../input/fields';
import { pathField } from './paths';

export const namespaceSchema = z.object({
  name: nameField,
  path: pathField,
  description: descriptionField.optional(),
});

export type NamespaceInput = z.input<typeof namespaceSchema>;

export const newNamespaceSchema = namespaceSchema.extend({
  parentId: z.int().nullish(),
  withReadme: z.boolean().optional(),
});

export type NewNamespaceInput = z.input<typeof newNamespaceSchema>;
