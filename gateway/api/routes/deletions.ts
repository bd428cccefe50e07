import { z } from 'zod';
import { authorize } from '@/core/access/authorize';
import { refFromId, refTo, type NamespaceKind } from '@/core/namespace-tree/ref';
import { deleteNamespace } from '@/core/namespaces/delete';
import { listDeleted } from '@/core/namespaces/deleted';
import { purgeNamespace } from '@/core/namespaces/purge';
import { restoreNamespace } from '@/core/namespaces/restore';
import { presentNamespace } from '../entities';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { flag, optional, text } from '../params';
import { created, instanceRoute, isFormerPath, movedResponse, type ApiRoute } from '../route';

const KINDS = ['project', 'group'] as const;

function accepted(): Response {
  return Response.json({ message: '202 Accepted' }, { status: 202 });
}

/** A deleted group or project can be removed for good too, so this route cannot look for a live one first. */
function deleteRoute(kind: NamespaceKind): ApiRoute {
  return instanceRoute({
    method: 'DELETE',
    path: `/${kind}s/:id`,
    action: 'user:authenticate',
    params: z.object({ id: text, permanently_remove: optional(flag), full_path: optional(text) }),
    handle: async ({ caller, params, request }) => {
      const ref = refFromId(kind, params.id);
      if (params.permanently_remove) return purgeNamespace(caller, ref, params.full_path).then(accepted);
      const { namespace } = await authorize(caller, 'namespace:delete', ref);
      if (isFormerPath(ref, namespace)) return movedResponse(request, kind, namespace.id);
      return deleteNamespace(caller, refTo(namespace)).then(accepted);
    },
  });
}

function restoreRoute(kind: NamespaceKind): ApiRoute {
  return instanceRoute({
    method: 'POST',
    path: `/${kind}s/:id/restore`,
    action: 'namespace:restore',
    params: z.object({ id: text, path: optional(text) }),
    handle: async ({ caller, params: { id, path } }) =>
      created(presentNamespace(await restoreNamespace(caller, refFromId(kind, id), { path }))),
  });
}

export const deletionRoutes: ApiRoute[] = [
  ...KINDS.map(deleteRoute),
  ...KINDS.map(restoreRoute),
  instanceRoute({
    method: 'GET',
    path: '/deleted_namespaces',
    action: 'namespace:list',
    params: pagingParams.extend({ search: optional(text) }),
    handle: async ({ caller, params, request }) =>
      pageResponse(
        request,
        await listDeleted(caller, { ...pageRequest(params), search: params.search }),
        (deleted) => ({
          id: deleted.id,
          kind: deleted.kind,
          name: deleted.name,
          full_path: deleted.fullPath,
          deleted_at: deleted.deletedAt,
          deleted_by: deleted.deletedBy,
          restorable_until: deleted.restorableUntil,
        }),
      ),
  }),
];
