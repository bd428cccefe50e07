import type { Namespace, Transaction } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { requireAllBelow } from '../access/external';
import { recordAudit } from '../audit/record';
import { revokeMatching } from '../deploy-tokens/revoke';
import { lockForDeletion } from '../namespace-tree/lock';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow } from '../namespace-tree/subtree';
import { withTreeLock } from '../access/tree-lock';
import { keepDeletedClaims } from '../packages/name-claims';
import { namespaceChanges } from './changes';
import { holdDeletedPaths } from './leave-paths';
import { moveDescendants } from './move';
import { lockPaths } from './path-claims';

/** A restore brings back no credential. Tokens stay on record for auditing. */
async function endCredentials(transaction: Transaction, root: Namespace, user: UserIdentity): Promise<void> {
  const subtree = atOrBelow(root.id);
  await revokeMatching(transaction, { namespace: subtree }, user);
  await transaction.deployToken.updateMany({
    where: { namespace: subtree, deletedAt: null },
    data: { deletedAt: new Date() },
  });
  // After the tokens, since deleting one locks in that order. Before the claims, so that a publish in flight keeps its name.
  await lockForDeletion(transaction, root.id);
  await transaction.$executeRaw`SELECT 1 FROM namespaces WHERE ancestor_ids @> ARRAY[${root.id}::int] FOR UPDATE`;
  await revokeMatching(transaction, { namespace: subtree }, user);
  await transaction.deployToken.updateMany({ where: { namespace: subtree }, data: { namespaceId: null } });
  await transaction.runner.deleteMany({ where: { namespace: subtree } });
  await transaction.jobPassword.deleteMany({ where: { project: subtree } });
}

/** Takes it out of its tree, and gives it path keys that no path can match, so that nothing finds it. */
async function setAside(transaction: Transaction, root: Namespace, user: UserIdentity): Promise<void> {
  const { id, parentId, personalOwnerId } = root;
  const deletedAt = new Date();
  await transaction.deletion.create({
    data: { namespaceId: id, parentId, personalOwnerId, deletedAt, deletedByName: user.username },
  });
  await transaction.namespace.updateMany({ where: atOrBelow(id), data: { deletedAt } });
  const aside = await transaction.namespace.update({
    where: { id },
    data: { parentId: null, ancestorIds: [], personalOwnerId: null, pathKey: `${id}:` },
  });
  await moveDescendants(transaction, root, aside);
}

/** Deletes a project, or a group with everything below it. To every client it is gone, but it can be restored for a time. */
export async function deleteNamespace(caller: Caller, ref: NamespaceRef): Promise<void> {
  const grant = await authorizeUser(caller, 'namespace:delete', ref);
  await requireAllBelow(grant.user, grant.action, grant.namespace.id);

  await withTreeLock(grant, async (transaction, { namespace, user }) => {
    await lockPaths(transaction);
    await holdDeletedPaths(transaction, namespace);
    await endCredentials(transaction, namespace, user);
    await keepDeletedClaims(transaction, namespace);
    await setAside(transaction, namespace, user);
    await recordAudit(transaction, {
      event: `${namespace.kind}_deleted`,
      author: user,
      namespace,
      targetId: namespace.id,
      changes: namespaceChanges(namespace, null),
    });
  });
}
