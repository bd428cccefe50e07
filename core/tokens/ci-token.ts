import { db, type DeployToken, type Namespace } from '@/platform/database/client';
import { notExpired } from '../input/expiry';
import { CI_TOKEN_NAME } from './schema';

/** Checks no access. The place's own active token of that name wins, then the nearest group's; among equals, the newest. */
export function findCiToken({ id, ancestorIds }: Namespace): Promise<DeployToken | null> {
  return db().deployToken.findFirst({
    where: { holderId: { in: [id, ...ancestorIds] }, name: CI_TOKEN_NAME, revokedAt: null, ...notExpired() },
    // Nothing is ever moved to another group, so a lower place always has the higher id.
    orderBy: [{ holderId: 'desc' }, { id: 'desc' }],
  });
}
