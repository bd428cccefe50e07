import { z } from 'zod';
import type { GroupLink, Member, Namespace, User } from '@/platform/database/client';
import { changesBetween } from '../audit/changes';
import { atOrBelow } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import { digestOf } from './entry';
import { findSubject } from './subject';
import { isEarlier, timeValue, type Application, type Rules } from './rule';

type Membership = Member & { namespace: Namespace; user: User };

const WHOLE = { namespace: true, user: true };
const levelValue = z.literal(Object.values(ROLES));
const membershipValue = z.object({ access_level: levelValue, expires_at: timeValue }).nullable();

/** Its new Owner may have joined after the backup. */
async function adviseIfOwnerless(
  { namespace, accessLevel }: Membership,
  { transaction, advise }: Application,
): Promise<void> {
  if (namespace.parentId !== null || accessLevel < ROLES.owner) return;
  if (await transaction.member.count({ where: { namespaceId: namespace.id, accessLevel: ROLES.owner } }))
    return;
  advise(`The group ${namespace.fullPath} has no Owner. An administrator can add one.`);
}

async function remove(membership: Membership, application: Application): Promise<void> {
  const { namespace, namespaceId, userId, providerGroup, user, accessLevel } = membership;
  await application.transaction.member.deleteMany({ where: { namespaceId, userId, providerGroup } });
  await application.audit({
    event: 'member_deleted',
    namespace,
    targetId: userId,
    details: { username: user.username, accessLevel },
    changes: { accessLevel: { from: accessLevel, to: null } },
  });
  await adviseIfOwnerless(membership, application);
}

export async function removeMemberships(
  where: { userId: number } | { namespaceId: number; createdAt: { lte: Date } },
  application: Application,
): Promise<void> {
  for (const membership of await application.transaction.member.findMany({ where, include: WHOLE }))
    await remove(membership, application);
}

export async function narrowMembership(
  { id: userId, username }: User,
  application: Application,
): Promise<void> {
  const { transaction, detail, audit } = application;
  const recorded = membershipValue.parse(application.value);
  const [id, createdAt, source] = detail.split('/');
  const namespaceId = await findSubject(transaction, 'namespaces', `${id}/${createdAt}`);
  if (!namespaceId) return;
  if (!recorded)
    await transaction.heldPathUser.deleteMany({
      where: { userId, heldPath: { guardian: atOrBelow(namespaceId) } },
    });
  const memberships = await transaction.member.findMany({ where: { namespaceId, userId }, include: WHOLE });
  const before = memberships.find(({ providerGroup }) => digestOf(providerGroup) === source);
  if (!before) return;
  if (!recorded) return remove(before, application);

  const data = {
    accessLevel: Math.min(before.accessLevel, recorded.access_level),
    expiresAt: isEarlier(recorded.expires_at, before.expiresAt) ? recorded.expires_at : before.expiresAt,
  };
  const changes = changesBetween(before, data, ['accessLevel', 'expiresAt']);
  if (Object.keys(changes).length === 0) return;
  await transaction.member.updateMany({
    where: { namespaceId, userId, providerGroup: before.providerGroup },
    data,
  });
  await audit({
    event: 'member_updated',
    namespace: before.namespace,
    targetId: userId,
    details: { username },
    changes,
  });
  await adviseIfOwnerless(before, application);
}

/** A link that came back would give its role again at the next sign-in. Its members have entries of their own. */
export const GROUP_LINK_RULES: Rules<GroupLink & { namespace: Namespace }> = {
  load: (transaction, id) =>
    transaction.groupLink.findUniqueOrThrow({ where: { id }, include: { namespace: true } }),
  fields: {
    async row({ id, namespace, providerGroup, accessLevel }, { transaction, audit }) {
      await transaction.groupLink.delete({ where: { id } });
      await audit({
        event: 'group_link_deleted',
        namespace,
        targetId: id,
        details: { providerGroup, accessLevel },
      });
    },
    async access_level({ id, namespace, providerGroup, accessLevel: from }, { transaction, value, audit }) {
      const to = levelValue.parse(value);
      if (to >= from) return;
      await transaction.groupLink.update({ where: { id }, data: { accessLevel: to } });
      const changes = { accessLevel: { from, to } };
      await audit({
        event: 'group_link_updated',
        namespace,
        targetId: id,
        details: { providerGroup },
        changes,
      });
    },
  },
};

/**
 * A deleted group or project keeps its content, which is often what the restore is for. Its tokens and runners have
 * entries of their own. Its members go, since nothing says which of them would have left by now.
 */
async function applyDeletion(
  { id, kind, fullPath, deletedAt }: Namespace,
  application: Application,
): Promise<void> {
  await removeMemberships({ namespaceId: id, createdAt: { lte: application.at } }, application);
  application.advise(
    deletedAt
      ? `The deleted ${kind} ${fullPath} was removed for good. It can be restored again, unless you remove it once more.`
      : `The ${kind} ${fullPath} was deleted. Its content is back, without its own tokens, runners and members. Delete it again unless you want it.`,
  );
}

export const NAMESPACE_RULES: Rules<Namespace> = {
  load: (transaction, id) => transaction.namespace.findUniqueOrThrow({ where: { id } }),
  fields: {
    row: applyDeletion,
    async deleted_at(namespace, application) {
      if (timeValue.parse(application.value) && !namespace.deletedAt)
        await applyDeletion(namespace, application);
    },
    // A rule never grants anything, and a move gives the new group's members and tokens access.
    parent_id({ kind, fullPath, parentId, deletedAt }, { value, advise }) {
      const recorded = z.int().nullable().parse(value);
      if (recorded !== null && recorded !== parentId && !deletedAt)
        advise(
          `The ${kind} ${fullPath} was transferred to the group with the id ${recorded}, and is back where it was. The old group's members and tokens reach it until you transfer it again.`,
        );
      return Promise.resolve();
    },
  },
};
