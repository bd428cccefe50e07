import { describeRelease } from '@/core/instance/version';
import { instanceRoute, noParams, type ApiRoute } from '../route';

const NO_AGENT_SERVER = { enabled: false, externalUrl: null, externalK8sProxyUrl: null, version: null };

export const metadataRoutes: ApiRoute[] = [
  instanceRoute({
    method: 'GET',
    path: '/version',
    action: 'instance:read',
    params: noParams,
    handle: ({ caller }) => Response.json(describeRelease(caller)),
  }),
  instanceRoute({
    method: 'GET',
    path: '/metadata',
    action: 'instance:read',
    params: noParams,
    handle: ({ caller }) =>
      Response.json({ ...describeRelease(caller), enterprise: false, kas: NO_AGENT_SERVER }),
  }),
];
