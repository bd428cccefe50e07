import type { Transaction } from '@/platform/database/client';
import { CoreError } from '../errors';
import { NOT_DELETED } from './subtree';

/**
 * Keeps a project from being deleted until the transaction ends, and throws if it is gone already. Call it before taking
 * other locks. It locks from the top-level group down, as a deletion does, so the two cannot deadlock.
 */
export async function keepProject(transaction: Transaction, projectId: number): Promise<void> {
  const locked = await transaction.$queryRaw<{ id: number }[]>`
    SELECT n.id FROM namespaces project JOIN namespaces n ON n.id = ANY (project.ancestor_ids || project.id)
    WHERE project.id = ${projectId} ORDER BY cardinality(n.ancestor_ids) FOR KEY SHARE OF n`;
  // Asked anew, since the lock may have waited for the deletion.
  if (
    locked.length === 0 ||
    !(await transaction.namespace.count({ where: { id: projectId, ...NOT_DELETED } }))
  )
    throw new CoreError({ type: 'denied', denial: { reason: 'not-found', kind: 'project' } });
}

/** Waits for the transactions that hold `keepProject` at or below a group or project, and holds back new ones. */
export async function lockForDeletion(transaction: Transaction, id: number): Promise<void> {
  await transaction.$executeRaw`SELECT 1 FROM namespaces WHERE id = ${id} FOR UPDATE`;
}
