import { z } from 'zod';
import { listTrash } from '@/core/undo/list';
import { purgeItem } from '@/core/undo/purge';
import { restoreItem } from '@/core/undo/restore';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { integer, optional, text } from '../params';
import { created, projectRoutes, type ApiRoute } from '../route';

const itemParams = z.object({ item_id: integer });

export const trashRoutes: ApiRoute[] = [
  ...projectRoutes({
    method: 'GET',
    path: '/trash',
    action: 'trash:read',
    params: pagingParams.extend({ search: optional(text) }),
    handle: async ({ caller, ref, params, request }) =>
      pageResponse(
        request,
        await listTrash(caller, ref, { ...pageRequest(params), search: params.search }),
        ({ deletedBy, deletedAt, restorableUntil, ...item }) => ({
          ...item,
          deleted_by: deletedBy,
          deleted_at: deletedAt,
          restorable_until: restorableUntil,
        }),
      ),
  }),
  ...projectRoutes({
    method: 'POST',
    path: '/trash/:item_id/restore',
    action: 'trash:restore',
    params: itemParams,
    handle: async ({ caller, ref, params }) => {
      const restored = await restoreItem(caller, ref, params.item_id);
      return created({ ref: restored.ref, skipped_tags: restored.skippedTags });
    },
  }),
  ...projectRoutes({
    method: 'DELETE',
    path: '/trash/:item_id',
    action: 'trash:purge',
    params: itemParams,
    handle: async ({ caller, ref, params }) =>
      Response.json({ content_remains: (await purgeItem(caller, ref, params.item_id)).contentRemains }),
  }),
];
