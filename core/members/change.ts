import type { Member, Namespace, Transaction, User } from '@/platform/database/client';
import { authorizeUser, type UserGrant } from '../access/authorize';
import { userOf, type Caller } from '../access/caller';
import { ROLES } from '../roles';
import { changesBetween } from '../audit/changes';
import { recordAudit } from '../audit/record';
import { brokenRule, missing } from '../errors';
import { BY_HAND } from '../group-links/schema';
import { notExpired, readableExpiry } from '../input/expiry';
import { isId } from '../input/fields';
import { validate } from '../input/validate';
import { pauseRunnersOfLeavers } from '../leavers/runners';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow, idsAtAndAbove, idsDeletedBelow } from '../namespace-tree/subtree';
import { withTreeLock } from '../access/tree-lock';
import { findUserByUsername, loadUser } from '../users/find';
import { membershipSchema, type MembershipInput } from './schema';
import { memberView, type MemberView } from './view';

function requireWithinOwnRole(grant: UserGrant, accessLevel: number): void {
  if (accessLevel > grant.accessLevel) throw brokenRule('role-above-own');
}

/** Nobody may grant a role above their own, or make one that expires or comes from a link last longer. */
async function requireGrantable(
  transaction: Transaction,
  grant: UserGrant,
  userId: number,
  { accessLevel, expiresAt }: Pick<Member, 'accessLevel' | 'expiresAt'>,
): Promise<void> {
  requireWithinOwnRole(grant, accessLevel);
  if (userId !== grant.user.id || grant.user.isAdmin) return;
  const lastingAsLong = await transaction.member.count({
    where: {
      userId,
      namespaceId: { in: idsAtAndAbove(grant.namespace) },
      providerGroup: BY_HAND,
      accessLevel: { gte: accessLevel },
      OR: [{ expiresAt: null }, ...(expiresAt ? [{ expiresAt: { gte: expiresAt } }] : [])],
    },
  });
  if (lastingAsLong === 0) throw brokenRule('own-expiry');
}

/** A top-level group must keep an Owner. One who is blocked, or whose role expires or comes from a link, does not count. */
async function requireAnOwner(
  transaction: Transaction,
  namespace: Namespace,
  changed: Member,
): Promise<void> {
  if (namespace.parentId !== null || changed.accessLevel < ROLES.owner || changed.providerGroup !== BY_HAND)
    return;
  const where = {
    namespaceId: namespace.id,
    providerGroup: BY_HAND,
    accessLevel: ROLES.owner,
    expiresAt: null,
    user: { blockedAt: null },
  };
  if ((await transaction.member.count({ where })) === 0) throw brokenRule('last-owner');
}

/** The direct membership that the caller is about to change, which must not outrank them. One made by hand comes first. */
async function loadChangeable(
  transaction: Transaction,
  grant: UserGrant,
  userId: number,
): Promise<Member & { user: User }> {
  const where = { namespaceId: grant.namespace.id, userId, ...notExpired() };
  const member = isId(userId)
    ? await transaction.member.findFirst({
        where,
        include: { user: true },
        orderBy: { providerGroup: 'asc' },
      })
    : null;
  if (!member) throw missing('member');
  requireWithinOwnRole(grant, member.accessLevel);
  return member;
}

const NO_MEMBERSHIP = { accessLevel: null, expiresAt: null };

function audit(
  transaction: Transaction,
  change: 'created' | 'updated' | 'deleted',
  { user: author, namespace }: Pick<UserGrant, 'user' | 'namespace'>,
  { userId, providerGroup, accessLevel, expiresAt }: Member,
  { username }: User,
  before?: Member,
): Promise<void> {
  const membership = { accessLevel, expiresAt };
  const [from, to] =
    change === 'deleted' ? [membership, NO_MEMBERSHIP] : [before ?? NO_MEMBERSHIP, membership];
  const details = {
    username,
    providerGroup: providerGroup || undefined,
    accessLevel,
    expiresAt: readableExpiry(expiresAt)?.toISOString() ?? null,
  };
  return recordAudit(transaction, {
    event: `member_${change}`,
    author,
    namespace,
    targetId: userId,
    details,
    changes: changesBetween(from, to, ['accessLevel', 'expiresAt']),
  });
}

export async function addMember(
  caller: Caller,
  ref: NamespaceRef,
  who: { userId: number } | { username: string },
  input: MembershipInput,
): Promise<MemberView> {
  const initialGrant = await authorizeUser(caller, 'member:manage', ref);
  const fields = validate(membershipSchema, input);
  const user = 'userId' in who ? await loadUser(who.userId) : await findUserByUsername(who.username);
  if (!user) throw missing('user');

  return withTreeLock(initialGrant, async (transaction, grant) => {
    const { namespace } = grant;
    await requireGrantable(transaction, grant, user.id, fields);
    // If a membership has expired unnoticed, this one must not start its runners again.
    await pauseRunnersOfLeavers(transaction, user.id, namespace);
    const key = { namespaceId: namespace.id, userId: user.id, providerGroup: BY_HAND };
    await transaction.member.deleteMany({ where: { ...key, expiresAt: { lte: new Date() } } });
    if (await transaction.member.count({ where: key })) throw brokenRule('already-member');
    const member = await transaction.member.create({ data: { ...key, ...fields } });
    await audit(transaction, 'created', grant, member, user);
    return memberView(member, user, namespace, grant.user);
  });
}

export async function updateMember(
  caller: Caller,
  ref: NamespaceRef,
  userId: number,
  input: MembershipInput,
): Promise<MemberView> {
  const initialGrant = await authorizeUser(caller, 'member:manage', ref);
  const { accessLevel, expiresAt } = validate(membershipSchema, input);

  return withTreeLock(initialGrant, async (transaction, grant) => {
    const { namespace } = grant;
    const before = await loadChangeable(transaction, grant, userId);
    if (before.providerGroup !== BY_HAND) throw brokenRule('linked-member');
    const data = { accessLevel, expiresAt: input.expiresAt === undefined ? before.expiresAt : expiresAt };
    await requireGrantable(transaction, grant, userId, data);
    // Before, for a higher role elsewhere that has expired unnoticed; after, for a demotion.
    await pauseRunnersOfLeavers(transaction, userId, namespace);
    const member = await transaction.member.update({
      where: {
        namespaceId_userId_providerGroup: { namespaceId: namespace.id, userId, providerGroup: BY_HAND },
      },
      data,
    });
    await requireAnOwner(transaction, namespace, before);
    await audit(transaction, 'updated', grant, member, before.user, before);
    await pauseRunnersOfLeavers(transaction, userId, namespace);
    return memberView(member, before.user, namespace, grant.user);
  });
}

/**
 * Anybody may remove themselves. Leaving a group also ends the user's memberships below it,
 * as in GitLab, so that taking somebody off a group really takes them off. Roles from links end too, since somebody who
 * has left the team may never sign in again; the next single sign-on brings back those that still apply.
 */
export async function removeMember(
  caller: Caller,
  ref: NamespaceRef,
  userId: number,
  { keepBelow = false }: { keepBelow?: boolean } = {},
): Promise<void> {
  const initialGrant = await authorizeUser(
    caller,
    userOf(caller)?.id === userId ? 'member:leave' : 'member:manage',
    ref,
  );

  await withTreeLock(initialGrant, async (transaction, grant) => {
    const { namespace } = grant;
    const before = await loadChangeable(transaction, grant, userId);
    const below = keepBelow
      ? []
      : [
          { ancestorIds: { has: namespace.id } },
          { id: { in: await idsDeletedBelow(transaction, namespace.id) } },
        ];
    const where = { userId, namespace: { OR: [{ id: namespace.id }, ...below] } };
    const ending = await transaction.member.findMany({ where, include: { namespace: true } });
    await transaction.member.deleteMany({ where });
    // A right to a deleted project's path stands for a membership there, and ends as that would have.
    if (!keepBelow)
      await transaction.heldPathUser.deleteMany({
        where: { userId, heldPath: { guardian: atOrBelow(namespace.id) } },
      });
    await requireAnOwner(transaction, namespace, before);
    for (const member of ending)
      await audit(transaction, 'deleted', { ...grant, namespace: member.namespace }, member, before.user);
    await pauseRunnersOfLeavers(transaction, userId, namespace);
  });
}
