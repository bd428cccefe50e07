import { db, type Transaction } from '@/platform/database/client';
import { authorizeOnInstance } from '../access/authorize';
import type { Caller } from '../access/caller';
import { notExpired } from '../input/expiry';
import { NOT_DELETED } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import { loadUser } from './find';

/** The paths of the user's top-level groups that have no other Owner who is active, and whose membership is made by hand and lasts. */
export async function solelyOwnedGroups(client: Transaction, userId: number): Promise<string[]> {
  const accessLevel = ROLES.owner;
  const groups = await client.namespace.findMany({
    where: {
      parentId: null,
      ...NOT_DELETED,
      members: {
        some: { userId, accessLevel, ...notExpired() },
        none: {
          userId: { not: userId },
          providerGroup: '',
          accessLevel,
          expiresAt: null,
          user: { blockedAt: null },
        },
      },
    },
    select: { fullPath: true },
    orderBy: { pathKey: 'asc' },
  });
  return groups.map(({ fullPath }) => fullPath);
}

/** Takes the lock of `withTreeLock` on each of the user's top-level groups, so that no other Owner leaves meanwhile. */
export async function lockGroupsOf(transaction: Transaction, userId: number): Promise<void> {
  await transaction.$executeRaw`
    SELECT 1 FROM namespaces
    WHERE parent_id IS NULL AND id IN (SELECT namespace_id FROM members WHERE user_id = ${userId})
    ORDER BY id FOR NO KEY UPDATE`;
}

export async function listSolelyOwnedGroups(caller: Caller, userId: number): Promise<string[]> {
  authorizeOnInstance(caller, 'user:manage');
  return solelyOwnedGroups(db(), (await loadUser(userId)).id);
}
