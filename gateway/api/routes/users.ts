import { z } from 'zod';
import { failureOf } from '@/core/errors';
import { setUserBlocked } from '@/core/users/block';
import { createUser } from '@/core/users/create';
import { getUser, listUsers } from '@/core/users/find';
import { generatePassword } from '@/core/users/password-hash';
import { presentUser } from '../entities';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { flag, integer, optional, text } from '../params';
import { created, instanceRoute, noParams, type ApiRoute } from '../route';

const idParams = z.object({ user_id: integer });

/** GitLab answers a taken username or email with 409, unlike other validation errors. */
function conflictIfTaken(error: unknown): Response {
  const failure = failureOf(error);
  const taken =
    failure?.type === 'invalid' ? failure.problems.find(({ problem }) => problem === 'taken') : undefined;
  if (!taken) throw error;
  const message = `${taken.field === 'email' ? 'Email' : 'Username'} has already been taken`;
  return Response.json({ message }, { status: 409 });
}

export const userRoutes: ApiRoute[] = [
  instanceRoute({
    method: 'GET',
    path: '/user',
    action: 'user:read',
    params: noParams,
    handle: async ({ caller }) => Response.json(presentUser(await getUser(caller, 'self'))),
  }),
  instanceRoute({
    method: 'GET',
    path: '/users',
    action: 'user:read',
    params: pagingParams.extend({ username: optional(text), search: optional(text) }),
    handle: async ({ caller, params, request }) => {
      const query = { ...pageRequest(params), username: params.username, search: params.search };
      return pageResponse(request, await listUsers(caller, query), presentUser);
    },
  }),
  instanceRoute({
    method: 'GET',
    path: '/users/:user_id',
    action: 'user:read',
    params: idParams,
    handle: async ({ caller, params }) => Response.json(presentUser(await getUser(caller, params.user_id))),
  }),
  instanceRoute({
    method: 'POST',
    path: '/users',
    action: 'user:manage',
    params: z
      .object({
        email: text,
        username: text,
        name: text,
        password: optional(text),
        reset_password: optional(flag),
        force_random_password: optional(flag),
        admin: optional(flag),
      })
      .refine(
        (params) => params.password !== undefined || params.reset_password || params.force_random_password,
        'password, reset_password, force_random_password are missing, at least one parameter must be provided',
      ),
    handle: ({ caller, params }) => {
      const random = params.reset_password || params.force_random_password;
      const password = random ? generatePassword() : (params.password ?? '');
      return createUser(caller, { ...params, password, isAdmin: params.admin }).then(
        (user) => created(presentUser(user)),
        conflictIfTaken,
      );
    },
  }),
  ...(['block', 'unblock'] as const).map((verb) =>
    instanceRoute({
      method: 'POST',
      path: `/users/:user_id/${verb}`,
      action: 'user:manage',
      params: idParams,
      handle: async ({ caller, params }) => {
        await setUserBlocked(caller, params.user_id, verb === 'block');
        return Response.json(true, { status: 201 });
      },
    }),
  ),
];
