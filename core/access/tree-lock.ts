import { db, type Transaction } from '@/platform/database/client';
import { topLevelIdOf } from '../namespace-tree/subtree';
import { reauthorize, type UserGrant } from './authorize';

/**
 * Holds back every other change below the top-level groups of these groups and projects, until the transaction ends.
 * One of them may be transferred or restored while this waits, and its new tree is then locked too.
 */
export async function lockTrees(transaction: Transaction, ids: number[]): Promise<void> {
  const locked = new Set<number>();
  for (;;) {
    const rows = await transaction.namespace.findMany({
      where: { id: { in: ids } },
      select: { id: true, ancestorIds: true },
    });
    const tops = rows.map(topLevelIdOf).filter((id) => !locked.has(id));
    if (tops.length === 0) return;
    await transaction.$executeRaw`SELECT 1 FROM namespaces WHERE id = ANY(${tops}::int[]) ORDER BY id FOR NO KEY UPDATE`;
    for (const id of tops) locked.add(id);
  }
}

/**
 * Runs a change in a transaction that no other change below the same top-level group overlaps.
 * Access is decided again under the lock, and `work` gets the grant as it stands there.
 */
export function withTreeLock<Result>(
  grant: UserGrant,
  work: (transaction: Transaction, current: UserGrant) => Promise<Result>,
): Promise<Result> {
  return db().$transaction(async (transaction) => {
    await lockTrees(transaction, [grant.namespace.id]);
    return work(transaction, await reauthorize(transaction, grant));
  });
}
