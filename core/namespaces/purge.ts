import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { log } from '@/platform/observability/log';
import { authorizeUser } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { lockTrees } from '../access/tree-lock';
import { recordAudit } from '../audit/record';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { brokenRule, CoreError, invalid } from '../errors';
import { findNamespace } from '../namespace-tree/find';
import { refTo, type NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow, idsDeletedBelow } from '../namespace-tree/subtree';
import { onHost } from '../repositories/host';
import { REMOVE_DELETED } from '../repositories/host-operations';
import { deleteNamespace } from './delete';
import { findDeletion, inFormerPlace, openDeletion, withDeletion, type WholeDeletion } from './deleted';
import { guardAgainst } from './release-guards';

/** With it goes whatever was deleted out of it earlier, which would have no place to return to. */
async function purge(
  transaction: Transaction,
  deletion: WholeDeletion,
  author: UserIdentity | null,
): Promise<void> {
  const { namespaceId, namespace } = deletion;
  const where = {
    OR: [atOrBelow(namespaceId), { id: { in: await idsDeletedBelow(transaction, namespaceId) } }],
  };
  const repositories = await transaction.namespace.findMany({
    where: { ...where, kind: 'project' },
    select: { storageKey: true },
  });
  await transaction.namespace.deleteMany({ where });
  await transaction.repositoryRemoval.createMany({ data: repositories });
  await recordAudit(transaction, {
    event: `${namespace.kind}_purged`,
    author,
    namespace: inFormerPlace(deletion),
    targetId: namespaceId,
  });
}

function requireOwnPath({ fullPath }: Namespace, given: string = fullPath): void {
  if (given.trim().toLowerCase() !== fullPath.toLowerCase()) throw invalid('fullPath', 'notItsPath');
}

async function requireMayDestroy(
  client: Transaction,
  user: UserIdentity,
  namespace: Namespace,
): Promise<void> {
  const guard = await guardAgainst(client, user, namespace);
  if (guard) throw new CoreError({ type: 'rule', rule: 'holds-releases', names: [guard.fullPath] });
}

/** Removes a deleted group or project for good. `fullPath`, if given, must be its own. */
export async function purgeDeleted(caller: Caller, ref: NamespaceRef, fullPath?: string): Promise<void> {
  const opened = await openDeletion(caller, ref);
  requireOwnPath(opened.deletion.namespace, fullPath);
  await withDeletion(opened, async (transaction, deletion) => {
    // A deleted group is cut off from the groups above it, whose rules would go unheeded.
    if (deletion.parent?.deletedAt) throw brokenRule('parent-deleted');
    await requireMayDestroy(transaction, opened.user, inFormerPlace(deletion));
    await purge(transaction, deletion, opened.user);
  });
  await onHost(REMOVE_DELETED, null).catch((error: unknown) =>
    log().warn({ err: error }, 'left deleted repositories to garbage collection'),
  );
}

/** The same, and deletes it first if that has not been done. */
export async function purgeNamespace(caller: Caller, ref: NamespaceRef, fullPath?: string): Promise<void> {
  if (!(await findNamespace(ref))) return purgeDeleted(caller, ref, fullPath);
  const { namespace, user } = await authorizeUser(caller, 'namespace:delete', ref);
  if ('path' in ref && (await findDeletion(user, ref))) throw brokenRule('ambiguous-path');
  await requireMayDestroy(db(), user, namespace);
  // Not by a former path, which the caller may take for something else.
  if ('path' in ref) requireOwnPath(namespace, ref.path);
  requireOwnPath(namespace, fullPath);
  await deleteNamespace(caller, refTo(namespace));
  await purgeDeleted(caller, refTo(namespace));
}

/** Removes for good what was deleted before `cutoff`. */
export async function purgeExpiredNamespaces(cutoff: Date): Promise<void> {
  const expired = { deletedAt: { lt: cutoff } };
  for (const { namespaceId } of await db().deletion.findMany({ where: expired })) {
    await db().$transaction(async (transaction) => {
      await lockTrees(transaction, [namespaceId]);
      const deletion = await transaction.deletion.findUnique({
        where: { namespaceId, ...expired },
        include: { namespace: true, parent: true },
      });
      if (deletion) await purge(transaction, deletion, null);
    }, REMOVAL_TRANSACTION);
  }
}
