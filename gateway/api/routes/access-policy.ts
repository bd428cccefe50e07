import { z } from 'zod';
import { previewAccessPolicy } from '@/core/access-policy/preview';
import { getAccessPolicy, updateAccessPolicy, type AccessPolicyView } from '@/core/access-policy/settings';
import type { Restriction } from '@/core/access/restriction-names';
import { flag, optional } from '../params';
import { namespaceRoutes, noParams, type ApiRoute } from '../route';
import { strictly } from '../strict-params';

const switches = z.object({
  exclusive_package_names: optional(flag),
  confine_job_credentials: optional(flag),
  restrict_group_variables: optional(flag),
  pause_runners_of_leavers: optional(flag),
});

function inSnakeCase(
  values: Partial<Record<Restriction, unknown>>,
): Record<keyof z.output<typeof switches>, unknown> {
  return {
    exclusive_package_names: values.exclusivePackageNames ?? null,
    confine_job_credentials: values.confineJobCredentials ?? null,
    restrict_group_variables: values.restrictGroupVariables ?? null,
    pause_runners_of_leavers: values.pauseRunnersOfLeavers ?? null,
  };
}

function policyResponse({ effective, inheritedFrom }: AccessPolicyView): Response {
  return Response.json({ ...inSnakeCase(effective), inherited_from: inSnakeCase(inheritedFrom) });
}

export const accessPolicyRoutes: ApiRoute[] = [
  ...namespaceRoutes(
    {
      method: 'GET',
      path: '/access_policy/preview',
      action: 'access-policy:preview',
      params: noParams,
      handle: async ({ caller, ref }) => Response.json(inSnakeCase(await previewAccessPolicy(caller, ref))),
    },
    ['group'],
  ),
  ...namespaceRoutes(
    {
      method: 'GET',
      path: '/access_policy',
      action: 'access-policy:read',
      params: noParams,
      handle: async ({ caller, ref }) => policyResponse(await getAccessPolicy(caller, ref)),
    },
    ['group'],
  ),
  ...namespaceRoutes(
    {
      method: 'PUT',
      path: '/access_policy',
      action: 'access-policy:manage',
      params: strictly(switches.shape, ['inherited_from']),
      handle: async ({ caller, ref, params }) =>
        policyResponse(
          await updateAccessPolicy(caller, ref, {
            exclusivePackageNames: params.exclusive_package_names,
            confineJobCredentials: params.confine_job_credentials,
            restrictGroupVariables: params.restrict_group_variables,
            pauseRunnersOfLeavers: params.pause_runners_of_leavers,
          }),
        ),
    },
    ['group'],
  ),
];
