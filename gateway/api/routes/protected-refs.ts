import { z } from 'zod';
import {
  getProtectedRef,
  listProtectedRefs,
  protectRef,
  unprotectRef,
  updateProtectedRef,
  type ProtectedRefView,
} from '@/core/protected-refs/rules';
import { NOBODY, type ProtectionInput, type RefKind } from '@/core/protected-refs/schema';
import { warningsAbout } from '../fixed-settings';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { flag, integer, optional, text } from '../params';
import type { RawParams } from '../read-params';
import { created, namespaceRoutes, noContent, type ApiRoute } from '../route';
import { ignoredWarning, regexWarnings, unknownAmong } from '../strict-params';

const DESCRIPTIONS: Record<number, string> = {
  0: 'No one',
  30: 'Developers + Maintainers',
  40: 'Maintainers',
  50: 'Owners',
  60: 'Administrators',
};

function presentLevel(id: number, level: number): object[] {
  return [
    {
      id,
      access_level: level,
      access_level_description: DESCRIPTIONS[level],
      user_id: null,
      group_id: null,
      deploy_key_id: null,
    },
  ];
}

function present({ id, kind, name, inheritedFrom, ...rule }: ProtectedRefView): object {
  const shared = { id, name, inherited: inheritedFrom !== null };
  if (kind === 'tag') return { ...shared, create_access_levels: presentLevel(id, rule.pushLevel) };
  return {
    ...shared,
    push_access_levels: presentLevel(id, rule.pushLevel),
    merge_access_levels: presentLevel(id, rule.mergeLevel),
    unprotect_access_levels: presentLevel(id, rule.unprotectLevel),
    allow_force_push: rule.allowForcePush,
    code_owner_approval_required: false,
  };
}

/** GitLab's lists may name users, groups and keys. Ignoring those would leave another rule than the one that was asked for. */
const roles = optional(
  z
    .array(
      z.strictObject({ id: optional(integer), _destroy: optional(flag), access_level: optional(integer) }),
    )
    .transform((entries) =>
      entries.flatMap(({ _destroy, access_level }) => (_destroy ? [] : (access_level ?? []))),
    )
    .describe('Only entries with an access_level. A rule cannot name a user, a group or a key.'),
);

const BRANCH_PARAMS = {
  push_access_level: optional(integer),
  merge_access_level: optional(integer),
  unprotect_access_level: optional(integer),
  allow_force_push: optional(flag),
  allowed_to_push: roles,
  allowed_to_merge: roles,
  allowed_to_unprotect: roles,
};

const TAG_PARAMS = { create_access_level: optional(integer), allowed_to_create: roles };

type LevelParams = z.output<z.ZodObject<typeof BRANCH_PARAMS & typeof TAG_PARAMS>>;

function lowest(level: number | undefined, listed: number[] = []): number | undefined {
  const all = [level ?? [], listed].flat();
  const some = all.filter((each) => each !== NOBODY);
  return some.length > 0 ? Math.min(...some) : all[0];
}

/** `core` checks the levels. */
function inputOf(params: LevelParams): ProtectionInput {
  return {
    pushLevel: lowest(
      params.push_access_level ?? params.create_access_level,
      params.allowed_to_push ?? params.allowed_to_create,
    ),
    mergeLevel: lowest(params.merge_access_level, params.allowed_to_merge),
    unprotectLevel: lowest(params.unprotect_access_level, params.allowed_to_unprotect),
    allowForcePush: params.allow_force_push,
  } as ProtectionInput;
}

function routesFor(
  kind: RefKind,
  path: string,
  levels: typeof BRANCH_PARAMS | typeof TAG_PARAMS,
): ApiRoute[] {
  const named = z.object({ name: text });
  const withLevels = named.extend(levels) as z.ZodType<LevelParams & { name: string }>;
  const parameterNames = {
    pushLevel: kind === 'tag' ? 'create_access_level' : 'push_access_level',
    mergeLevel: 'merge_access_level',
    unprotectLevel: 'unprotect_access_level',
  };
  const warned = (rule: ProtectedRefView, raw: RawParams): object => ({
    ...present(rule),
    ...warningsAbout({ code_owner_approval_required: false }, raw, [
      ...unknownAmong(raw, [...Object.keys(levels), 'name', 'code_owner_approval_required']).map(
        ignoredWarning,
      ),
      ...regexWarnings([rule.name]),
    ]),
  });
  return [
    ...namespaceRoutes({
      method: 'GET',
      path,
      action: 'protected-ref:read',
      params: pagingParams.extend({ search: optional(text) }),
      handle: async ({ caller, ref, params, request }) => {
        const query = { ...pageRequest(params), search: params.search, inherited: true };
        return pageResponse(request, await listProtectedRefs(caller, ref, kind, query), present);
      },
    }),
    ...namespaceRoutes({
      method: 'GET',
      path: `${path}/:name`,
      action: 'protected-ref:read',
      params: named,
      handle: async ({ caller, ref, params }) =>
        Response.json(present(await getProtectedRef(caller, ref, kind, params.name))),
    }),
    ...namespaceRoutes({
      method: 'POST',
      path,
      action: 'protected-ref:manage',
      params: withLevels,
      parameterNames,
      handle: async ({ caller, ref, params, raw }) =>
        created(warned(await protectRef(caller, ref, kind, { ...inputOf(params), name: params.name }), raw)),
    }),
    ...namespaceRoutes({
      method: 'PATCH',
      path: `${path}/:name`,
      action: 'protected-ref:manage',
      params: withLevels,
      parameterNames,
      handle: async ({ caller, ref, params, raw }) =>
        Response.json(warned(await updateProtectedRef(caller, ref, kind, params.name, inputOf(params)), raw)),
    }),
    ...namespaceRoutes({
      method: 'DELETE',
      path: `${path}/:name`,
      action: 'protected-ref:manage',
      params: named,
      handle: ({ caller, ref, params }) => unprotectRef(caller, ref, kind, params.name).then(noContent),
    }),
  ];
}

export const protectedRefRoutes: ApiRoute[] = [
  ...routesFor('branch', '/protected_branches', BRANCH_PARAMS),
  ...routesFor('tag', '/protected_tags', TAG_PARAMS),
];
