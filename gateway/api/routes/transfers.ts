import { z } from 'zod';
import { refFromId, type NamespaceKind, type NamespaceRef } from '@/core/namespace-tree/ref';
import { transferNamespace } from '@/core/namespaces/transfer';
import { previewTransfer, type AffectedTokens } from '@/core/namespaces/transfer-preview';
import { presentNamespace } from '../entities';
import { text } from '../params';
import { namespaceRoutes, type ApiRoute } from '../route';

function presentTokens({ total, tokens }: AffectedTokens): object {
  return {
    total,
    tokens: tokens.map(({ id, name, scopes, holderPath, lastUsedAt }) => ({
      id,
      name,
      scopes,
      holder_path: holderPath,
      last_used_at: lastUsedAt,
    })),
  };
}

/** GitLab has another method, parameter and status for each kind. */
function transferRoutesOf(kind: NamespaceKind, method: 'PUT' | 'POST', parameter: string): ApiRoute[] {
  const shared = { params: z.object({ [parameter]: text }), parameterNames: { parentId: parameter } };
  const targetOf = (params: Record<string, string>): NamespaceRef =>
    refFromId('group', params[parameter]?.trim() ?? '');
  return [
    ...namespaceRoutes(
      {
        ...shared,
        method,
        path: '/transfer',
        action: 'namespace:transfer',
        handle: async ({ caller, ref, params }) =>
          Response.json(presentNamespace(await transferNamespace(caller, ref, targetOf(params))), {
            status: method === 'POST' ? 201 : 200,
          }),
      },
      [kind],
    ),
    ...namespaceRoutes(
      {
        ...shared,
        method: 'GET',
        path: '/transfer/preview',
        action: 'namespace:preview-transfer',
        handle: async ({ caller, ref, params }) => {
          const { newPath, gaining, losing, protectionLost, retentionGained } = await previewTransfer(
            caller,
            ref,
            targetOf(params),
          );
          return Response.json({
            full_path: newPath,
            protection_lost: protectionLost,
            retention_gained: retentionGained,
            gaining: presentTokens(gaining),
            losing: presentTokens(losing),
          });
        },
      },
      [kind],
    ),
  ];
}

export const transferRoutes: ApiRoute[] = [
  ...transferRoutesOf('project', 'PUT', 'namespace'),
  ...transferRoutesOf('group', 'POST', 'group_id'),
];
