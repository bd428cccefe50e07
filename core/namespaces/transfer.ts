import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { authorizeUser, reauthorize } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { requireAllBelow } from '../access/external';
import { RESTRICTIONS } from '../access/restriction-names';
import { lockTrees } from '../access/tree-lock';
import { recordAudit } from '../audit/record';
import { brokenRule, CoreError, invalid } from '../errors';
import { pauseRunnersOfLeaversBelow } from '../leavers/runners';
import { lockForDeletion } from '../namespace-tree/lock';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow, idsAtAndAbove, topLevelIdOf } from '../namespace-tree/subtree';
import { enterWithClaims, leaveWithClaims, versionsThatWouldShadow } from '../packages/moved-names';
import { roomUncounted } from '../quota/room';
import { usageAt } from '../storage/usage';
import { namespaceChanges } from './changes';
import { namesBelow } from './full-names';
import { rememberPaths } from './leave-paths';
import { placeBelow, requireDepthFits } from './move';
import { lockPaths } from './path-claims';
import { firstNotOwned, guardsOfReleases } from './release-guards';
import { viewWithParent, type NamespaceWithParent } from './view';

/** The groups whose members and tokens lose reach and gain it, each list from the top down. */
export function groupsAffected(root: Namespace, target: Namespace): { left: number[]; entered: number[] } {
  const after = idsAtAndAbove(target);
  return {
    left: root.ancestorIds.filter((id) => !after.includes(id)),
    entered: after.filter((id) => !root.ancestorIds.includes(id)),
  };
}

/** Otherwise a project's own Owner could move it out, undo a release, and move it back. */
async function requireMayLeave(client: Transaction, user: UserIdentity, groupIds: number[]): Promise<void> {
  const restricting = await client.namespace.findMany({
    where: {
      id: { in: groupIds },
      OR: [
        { accessPolicy: { OR: RESTRICTIONS.map((restriction) => ({ [restriction]: true })) } },
        { maxTokenDays: { not: null } },
      ],
    },
  });
  const group = await firstNotOwned(client, user, [
    ...(await guardsOfReleases(client, groupIds)),
    ...restricting,
  ]);
  if (group) throw new CoreError({ type: 'rule', rule: 'leaves-rules', names: [group.fullPath] });
}

async function requireFits(client: Transaction, root: Namespace, target: Namespace): Promise<void> {
  const id = topLevelIdOf(target);
  const { storageLimitBytes: limit } = await client.namespace.findUniqueOrThrow({ where: { id } });
  if (limit === null || id === topLevelIdOf(root)) return;
  const [brought, there] = [await usageAt(root.id, client), await usageAt(id, client)];
  const used = brought.used + there.used;
  const deleted = brought.bytes.deleted + there.bytes.deleted;
  if (used > limit || used + deleted > limit + roomUncounted(limit)) throw brokenRule('no-room');
}

/** Throws why a transfer cannot be made, except for a former path that is in the way. */
export async function requireTransferable(
  client: Transaction,
  user: UserIdentity,
  root: Namespace,
  target: Namespace,
): Promise<void> {
  if (root.parentId === null) throw brokenRule('top-level-stays');
  if (root.parentId === target.id) throw invalid('parentId', 'sameParent');
  if (idsAtAndAbove(target).includes(root.id)) throw invalid('parentId', 'intoItself');
  const { left, entered } = groupsAffected(root, target);
  await requireMayLeave(client, user, left);
  await requireDepthFits(client, root, target);
  if (await client.namespace.count({ where: { pathKey: namesBelow(target, root).pathKey } }))
    throw invalid('path', 'taken');
  await requireFits(client, root, target);
  const names = entered[0] === undefined ? [] : await versionsThatWouldShadow(client, root, entered[0]);
  if (names.length > 0) throw new CoreError({ type: 'rule', rule: 'would-shadow', names });
}

/** Moves a project or a subgroup to another group. Its own tokens and members go with it, and its old paths keep working. */
export async function transferNamespace(
  caller: Caller,
  ref: NamespaceRef,
  to: NamespaceRef,
): Promise<NamespaceWithParent> {
  const moving = await authorizeUser(caller, 'namespace:transfer', ref);
  const accepting = await authorizeUser(caller, 'group:accept-transfer', to);
  const { user } = moving;
  await requireAllBelow(user, moving.action, moving.namespace.id);

  return db().$transaction(async (transaction) => {
    await lockTrees(transaction, [moving.namespace.id, accepting.namespace.id]);
    const { namespace: before } = await reauthorize(transaction, moving);
    const { namespace: target } = await reauthorize(transaction, accepting);
    await lockPaths(transaction);
    // Publishes wait, so that none slips past the checks on names.
    await lockForDeletion(transaction, before.id);
    await requireTransferable(transaction, user, before, target);

    // Before, for a role that has expired unnoticed; after, for those that end with the move.
    await pauseRunnersOfLeaversBelow(transaction, before.id);
    await rememberPaths(transaction, user, before);
    const claims = await leaveWithClaims(transaction, before);
    const namespace = await placeBelow(transaction, user, before, target);
    await enterWithClaims(transaction, namespace, claims);
    await pauseRunnersOfLeaversBelow(transaction, before.id);

    const { left } = groupsAffected(before, target);
    const ofLeft = { namespaceId: { in: left } };
    await transaction.jobPassword.updateMany({
      where: {
        project: atOrBelow(before.id),
        endedAt: null,
        OR: [{ runner: ofLeft }, { deployToken: ofLeft }],
      },
      data: { endedAt: new Date() },
    });
    await recordAudit(transaction, {
      event: `${namespace.kind}_transferred`,
      author: user,
      // The groups that it has left see the event too.
      namespace: { ...namespace, ancestorIds: [...left, ...namespace.ancestorIds] },
      targetId: namespace.id,
      changes: namespaceChanges(before, namespace),
    });
    return viewWithParent(namespace, target);
  });
}
