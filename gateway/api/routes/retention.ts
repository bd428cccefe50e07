import { z } from 'zod';
import type { Caller } from '@/core/access/caller';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { previewRetention, type RetentionPreview } from '@/core/retention/preview';
import { getRetention } from '@/core/retention/rules';
import { runRetentionNow } from '@/core/retention/run';
import { removeRetention, saveRetention } from '@/core/retention/save';
import { KEEP_REASONS, type RetentionTarget } from '@/core/retention/schema';
import type { Fate } from '@/core/retention/sweep';
import { snakeCase } from '../errors';
import { flag, optional } from '../params';
import {
  IMAGE_RULE_PARAMS,
  PACKAGE_RULE_PARAMS,
  presentRetention,
  retentionInput,
  RULE_ANSWERS,
  RULE_PARAMETER_NAMES,
} from '../retention-params';
import { namespaceRoutes, noContent, noParams, projectRoutes, type ApiRoute } from '../route';
import { strictly } from '../strict-params';

function presentFate({ name, reference, digest, usedAt, reason }: Fate): object {
  return { name, reference, digest, last_used_at: usedAt, reason: reason ? snakeCase(reason) : null };
}

function presentPreview({
  removed,
  freedBytes,
  kept,
  going,
  staying,
  emptied,
  isPartial,
}: RetentionPreview): object {
  return {
    removed_count: removed,
    freed_bytes: freedBytes,
    kept_counts: Object.fromEntries(KEEP_REASONS.map((reason) => [snakeCase(reason), kept[reason] ?? 0])),
    removed: going.map(presentFate),
    kept: staying.map(presentFate),
    emptied,
    partial: isPartial,
  };
}

function routesFor(target: RetentionTarget, path: string, fields: typeof IMAGE_RULE_PARAMS): ApiRoute[] {
  const ruleResponse = async (caller: Caller, ref: NamespaceRef): Promise<Response> =>
    Response.json(presentRetention(target, await getRetention(caller, ref, target)));
  return [
    ...namespaceRoutes({
      method: 'GET',
      path,
      action: 'namespace:read',
      params: noParams,
      handle: ({ caller, ref }) => ruleResponse(caller, ref),
    }),
    ...namespaceRoutes({
      method: 'PUT',
      path,
      action: 'retention:manage',
      params: strictly({ ...fields, confirm_remove_all: optional(flag) }, RULE_ANSWERS),
      parameterNames: RULE_PARAMETER_NAMES,
      handle: async ({ caller, ref, params }) => {
        await saveRetention(caller, ref, target, retentionInput(params), {
          confirmed: params.confirm_remove_all,
        });
        return ruleResponse(caller, ref);
      },
    }),
    ...namespaceRoutes({
      method: 'DELETE',
      path,
      action: 'retention:manage',
      params: noParams,
      handle: ({ caller, ref }) => removeRetention(caller, ref, target).then(noContent),
    }),
    ...namespaceRoutes({
      method: 'GET',
      path: `${path}/preview`,
      action: 'retention:preview',
      params: z.object(fields),
      parameterNames: RULE_PARAMETER_NAMES,
      handle: async ({ caller, ref, params }) =>
        Response.json(presentPreview(await previewRetention(caller, ref, target, retentionInput(params)))),
    }),
    ...projectRoutes({
      method: 'POST',
      path: `${path}/run`,
      action: 'retention:run',
      params: noParams,
      handle: async ({ caller, ref }) => {
        const { removed, freedBytes } = await runRetentionNow(caller, ref, target);
        return Response.json({ removed_count: removed, freed_bytes: freedBytes });
      },
    }),
  ];
}

export const retentionRoutes: ApiRoute[] = [
  ...routesFor('images', '/container_expiration_policy', IMAGE_RULE_PARAMS),
  ...routesFor('packages', '/package_expiration_policy', PACKAGE_RULE_PARAMS),
];
