import { purgeProxyCache } from '@/core/proxy/cache';
import { namespaceRoutes, noParams, type ApiRoute } from '../route';

export const proxyCacheRoutes: ApiRoute[] = namespaceRoutes(
  {
    method: 'DELETE',
    path: '/dependency_proxy/cache',
    action: 'proxy:manage',
    params: noParams,
    handle: async ({ caller, ref }) => {
      await purgeProxyCache(caller, ref);
      return Response.json({ message: '202 Accepted' }, { status: 202 });
    },
  },
  ['group'],
);
