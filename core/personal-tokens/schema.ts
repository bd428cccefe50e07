import { z } from 'zod';
import { PERSONAL_SCOPES } from '../access/scopes';
import { futureExpiryField } from '../input/expiry';
import { descriptionField, nameField, scopesField } from '../input/fields';

export const personalTokenSchema = z.object({
  name: nameField,
  description: descriptionField.default(''),
  expiresAt: futureExpiryField,
  scopes: scopesField(PERSONAL_SCOPES),
});

export type PersonalTokenInput = z.input<typeof personalTokenSchema>;
