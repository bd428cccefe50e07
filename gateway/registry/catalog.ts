import { listCatalog } from '@/core/images/catalog';
import type { GatewayContext } from '../http/context';
import { InsufficientScope } from './errors';
import { namesResponse } from './responses';
import type { Client } from './route';

export const CATALOG_SCOPE = 'registry:catalog:*';

export function serveCatalog(context: GatewayContext, { caller, scopes }: Client): Promise<Response> {
  return namesResponse(
    { context },
    async (cursor) => {
      const names = await listCatalog(caller, cursor);
      // After the access decision, so that a real denial is not reported as insufficient scope.
      if (scopes && !scopes.includes(CATALOG_SCOPE)) throw new InsufficientScope();
      return names;
    },
    (repositories) => ({ repositories }),
  );
}
