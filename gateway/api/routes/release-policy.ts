import { z } from 'zod';
import { combineRules, type ReleaseRules } from '@/core/release-policy/rules';
import {
  getReleasePolicy,
  updateReleasePolicy,
  type ReleasePolicyView,
} from '@/core/release-policy/settings';
import { warningsAbout } from '../fixed-settings';
import { flag, optional } from '../params';
import { namespaceRoutes, noParams, type ApiRoute } from '../route';
import { regexWarnings, strictly } from '../strict-params';

function presentRules({ immutableImageTags, immutablePackages }: ReleaseRules): object {
  return { immutable_image_tags: immutableImageTags, immutable_packages: immutablePackages };
}

function policyResponse({ own, inherited }: ReleasePolicyView): Response {
  return Response.json({
    ...presentRules(combineRules([...inherited, own])),
    own: presentRules(own),
    ...warningsAbout({}, {}, regexWarnings(own.immutableImageTags)),
    inherited: inherited.map((policy) => ({ group: policy.fullPath, ...presentRules(policy) })),
  });
}

export const releasePolicyRoutes: ApiRoute[] = [
  ...namespaceRoutes({
    method: 'GET',
    path: '/release_policy',
    action: 'release-policy:read',
    params: noParams,
    handle: async ({ caller, ref }) => policyResponse(await getReleasePolicy(caller, ref)),
  }),
  ...namespaceRoutes({
    method: 'PUT',
    path: '/release_policy',
    action: 'release-policy:manage',
    params: strictly(
      {
        immutable_image_tags: z
          .union([z.string(), z.array(z.string()), z.null().transform(() => '')])
          .optional(),
        immutable_packages: optional(flag),
      },
      ['own', 'inherited', 'warnings'],
    ),
    handle: async ({ caller, ref, params }) =>
      policyResponse(
        await updateReleasePolicy(caller, ref, {
          immutableImageTags: params.immutable_image_tags,
          immutablePackages: params.immutable_packages,
        }),
      ),
  }),
];
