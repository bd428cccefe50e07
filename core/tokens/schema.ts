import { z } from 'zod';
import { DEPLOY_SCOPES } from '../access/scopes';
import { expiryField, futureExpiryField } from '../input/expiry';
import { MAX_NAME_LENGTH, nameField, scopesField } from '../input/fields';
import { problem } from '../input/problems';

/** The one name whose secret is also kept encrypted, so that it can be handed to CI jobs. */
export const CI_TOKEN_NAME = 'gitlab-deploy-token';

export const deployTokenSchema = z.object({
  name: nameField,
  expiresAt: expiryField,
  username: z
    .string()
    .trim()
    .max(MAX_NAME_LENGTH, problem('tooLong'))
    .regex(/^[a-zA-Z0-9.+_-]*$/, problem('tokenUsernameFormat'))
    .nullish(),
  scopes: scopesField(DEPLOY_SCOPES),
});

/** GitLab's API clients expect a past expiry to be accepted. In the form it can only be a slip. */
export const deployTokenFormSchema = deployTokenSchema.extend({ expiresAt: futureExpiryField });

export type DeployTokenInput = z.input<typeof deployTokenSchema>;
