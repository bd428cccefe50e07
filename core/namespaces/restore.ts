import type { Deletion, Transaction } from '@/platform/database/client';
import type { Caller } from '../access/caller';
import { recordAudit } from '../audit/record';
import { brokenRule } from '../errors';
import { validate } from '../input/validate';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow } from '../namespace-tree/subtree';
import { enterWithClaims, leaveWithClaims, rankBehindSuccessors } from '../packages/moved-names';
import { namespaceChanges } from './changes';
import { openDeletion, withDeletion } from './deleted';
import { reclaimDeletedPaths } from './leave-paths';
import { placeBelow } from './move';
import { lockPaths } from './path-claims';
import { restoreSchema, type RestoreInput } from './schema';
import { viewWithParent, type NamespaceWithParent } from './view';

/** Unless its user has been deleted, or has another by now. */
async function makePersonalAgain(
  transaction: Transaction,
  { namespaceId, personalOwnerId }: Deletion,
): Promise<void> {
  if (
    personalOwnerId &&
    (await transaction.user.count({ where: { id: personalOwnerId, personalGroup: null } }))
  )
    await transaction.namespace.update({ where: { id: namespaceId }, data: { personalOwnerId } });
}

/** Brings a deleted group or project back, under another path if one is given. Its tokens and runners do not return. */
export async function restoreNamespace(
  caller: Caller,
  ref: NamespaceRef,
  input: RestoreInput = {},
): Promise<NamespaceWithParent> {
  const opened = await openDeletion(caller, ref);
  const { user } = opened;
  const { path } = validate(restoreSchema, input);
  return withDeletion(opened, async (transaction, deletion) => {
    const { namespace: root, parent } = deletion;
    if (parent ? parent.deletedAt : root.fullPath.includes('/')) throw brokenRule('parent-deleted');
    await lockPaths(transaction);
    await reclaimDeletedPaths(transaction, root);
    const claims = await leaveWithClaims(transaction, root);
    await transaction.deletion.delete({ where: { namespaceId: root.id } });
    await transaction.namespace.updateMany({ where: atOrBelow(root.id), data: { deletedAt: null } });
    const namespace = await placeBelow(transaction, user, root, parent, path);
    await enterWithClaims(transaction, namespace, claims);
    await rankBehindSuccessors(transaction, namespace, deletion.deletedAt);
    await makePersonalAgain(transaction, deletion);
    await recordAudit(transaction, {
      event: `${namespace.kind}_restored`,
      author: user,
      namespace,
      targetId: namespace.id,
      changes: namespaceChanges(root, namespace),
    });
    return viewWithParent(namespace, parent);
  });
}
