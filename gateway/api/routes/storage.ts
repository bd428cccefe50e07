import { getStorage, listProjectUsage, type Usage } from '@/core/storage/usage';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { namespaceOrInstanceRoutes, noParams, type ApiRoute } from '../route';

function presentUsage({ used, bytes }: Usage): object {
  return { used_bytes: used, bytes };
}

const access = { method: 'GET', action: 'storage:read', instanceAction: 'storage:read-all' } as const;

export const storageRoutes: ApiRoute[] = [
  ...namespaceOrInstanceRoutes(
    {
      ...access,
      path: '/storage',
      params: noParams,
      handle: async ({ caller, ref }) => {
        const { quota, ...usage } = await getStorage(caller, ref);
        return Response.json({
          ...presentUsage(usage),
          limit: quota && { group: quota.fullPath, storage_limit_bytes: quota.limit, used_bytes: quota.used },
        });
      },
    },
    ['project', 'group'],
  ),
  ...namespaceOrInstanceRoutes({
    ...access,
    path: '/storage/projects',
    params: pagingParams,
    handle: async ({ caller, ref, params, request }) =>
      pageResponse(request, await listProjectUsage(caller, ref, pageRequest(params)), (project) => ({
        id: project.id,
        path_with_namespace: project.fullPath,
        ...presentUsage(project),
      })),
  }),
];
