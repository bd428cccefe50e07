import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { CoreError } from '../errors';

/**
 * Runs a change in a transaction that no other change below the same top-level group overlaps.
 * `work` gets the group or project as it is under the lock.
 */
export function withTreeLock<Result>(
  namespace: Namespace,
  work: (transaction: Transaction, current: Namespace) => Promise<Result>,
): Promise<Result> {
  const topLevelId = namespace.ancestorIds[0] ?? namespace.id;
  return db().$transaction(async (transaction) => {
    await transaction.$executeRaw`SELECT 1 FROM namespaces WHERE id = ${topLevelId} FOR NO KEY UPDATE`;
    const current = await transaction.namespace.findUnique({ where: { id: namespace.id } });
    if (!current)
      throw new CoreError({ type: 'denied', denial: { reason: 'not-found', kind: namespace.kind } });
    return work(transaction, current);
  });
}
