import { z } from 'zod';
import { PERSONAL_SCOPES } from '@/core/access/scopes';
import { isId } from '@/core/input/fields';
import { createPersonalTokenFor } from '@/core/personal-tokens/create';
import { getPersonalToken, listPersonalTokens } from '@/core/personal-tokens/find';
import { revokePersonalToken } from '@/core/personal-tokens/revoke';
import type { PersonalTokenView } from '@/core/personal-tokens/view';
import { isoDate } from '@/core/time';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { integer, listOf, optional, text, timestamp } from '../params';
import { created, instanceRoute, noContent, noParams, type ApiRoute } from '../route';

function present(token: PersonalTokenView): object {
  const { id, name, description, revoked, active, scopes, userId, createdAt, expiresAt } = token;
  const expires = expiresAt && isoDate(expiresAt);
  return {
    id,
    name,
    description,
    revoked,
    active,
    scopes,
    user_id: userId,
    created_at: createdAt,
    expires_at: expires,
  };
}

const idParams = z.object({ token_id: integer });

export const personalTokenRoutes: ApiRoute[] = [
  instanceRoute({
    method: 'POST',
    path: '/users/:user_id/personal_access_tokens',
    action: 'user:manage',
    params: z.object({
      user_id: integer,
      name: text,
      scopes: listOf(PERSONAL_SCOPES),
      expires_at: optional(timestamp),
      description: optional(text),
    }),
    handle: async ({ caller, params: { user_id: userId, expires_at: expiresAt, ...fields } }) => {
      const token = await createPersonalTokenFor(caller, userId, { ...fields, expiresAt });
      return created({ ...present(token), token: token.secret });
    },
  }),
  instanceRoute({
    method: 'GET',
    path: '/personal_access_tokens',
    action: 'personal-token:read',
    params: pagingParams.extend({
      user_id: optional(integer.refine(isId)),
      state: optional(z.enum(['active', 'inactive'])),
    }),
    handle: async ({ caller, params, request }) => {
      const query = {
        ...pageRequest(params),
        userId: params.user_id,
        active: params.state && params.state === 'active',
      };
      return pageResponse(request, await listPersonalTokens(caller, query), present);
    },
  }),
  instanceRoute({
    method: 'GET',
    path: '/personal_access_tokens/self',
    action: 'personal-token:self',
    params: noParams,
    handle: async ({ caller }) => Response.json(present(await getPersonalToken(caller, 'self'))),
  }),
  instanceRoute({
    method: 'DELETE',
    path: '/personal_access_tokens/self',
    action: 'personal-token:self',
    params: noParams,
    handle: ({ caller }) => revokePersonalToken(caller, 'self').then(noContent),
  }),
  instanceRoute({
    method: 'GET',
    path: '/personal_access_tokens/:token_id',
    action: 'personal-token:read',
    params: idParams,
    handle: async ({ caller, params }) =>
      Response.json(present(await getPersonalToken(caller, params.token_id))),
  }),
  instanceRoute({
    method: 'DELETE',
    path: '/personal_access_tokens/:token_id',
    action: 'personal-token:revoke',
    params: idParams,
    handle: ({ caller, params }) => revokePersonalToken(caller, params.token_id).then(noContent),
  }),
];
