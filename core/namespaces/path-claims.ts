// A claim is a path that clients may still use for a group or project which no longer has it. It is a former path,
// which still leads there, or a held path, which leads nowhere.
import type { Namespace, Transaction } from '@/platform/database/client';
import { accessLevelOf } from '../access/access-level';
import type { UserIdentity } from '../access/caller';
import { externalDenial } from '../access/external';
import { lowestRoleFor } from '../access/policy';
import { notExpired } from '../input/expiry';
import { literalPattern } from '../input/search';
import type { NamespaceKind } from '../namespace-tree/ref';
import { ROLES } from '../roles';

export interface PathClaim {
  pathKey: string;
  /** What the former holder is, or was. */
  kind: NamespaceKind;
  /** The former holder, or the nearest group above it that still exists. */
  guardian: Namespace | null;
  /** Absent for a former path. */
  held?: { id: number; userIds: number[]; deletedHolderId: number | null };
}

/**
 * Serialises all changes of paths. A tree's lock is not enough, since one top-level group can have former paths below
 * another's. Take it after the tree's lock, and before any write.
 */
export async function lockPaths(transaction: Transaction): Promise<void> {
  await transaction.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('namespace paths'))`;
}

export function levelToRename(kind: NamespaceKind): number {
  return ROLES[lowestRoleFor('namespace:update', kind)];
}

/** A filter for a path and all below it. */
export function pathsFrom(pathKey: string): { OR: { pathKey: string | { startsWith: string } }[] } {
  return { OR: [{ pathKey }, { pathKey: { startsWith: `${literalPattern(pathKey)}/` } }] };
}

/** The claims at and below a path, and those at the further paths given. */
export async function claimsFrom(
  transaction: Transaction,
  pathKey: string,
  further: string[] = [],
): Promise<PathClaim[]> {
  const where = { OR: [pathsFrom(pathKey), { pathKey: { in: further } }] };
  const former = await transaction.formerPath.findMany({ where, include: { namespace: true } });
  const held = await transaction.heldPath.findMany({
    where,
    include: { guardian: true, users: { where: notExpired() } },
  });
  return [
    ...former.map(({ pathKey, namespace }) => ({ pathKey, kind: namespace.kind, guardian: namespace })),
    ...held.map(({ id, pathKey, kind, guardian, users, deletedHolderId }) => ({
      pathKey,
      kind,
      guardian,
      held: { id, userIds: users.map(({ userId }) => userId), deletedHolderId },
    })),
  ];
}

/** Of some claims, those whose former holder the user could rename. */
export async function claimsOpenTo(
  transaction: Transaction,
  user: UserIdentity,
  claims: PathClaim[],
): Promise<Set<PathClaim>> {
  // Asked first, since `externalDenial` needs a second connection while others queue for the lock with theirs.
  const asksExternally =
    claims.length > 0 && (await transaction.externalAuthorization.count({ where: { enabled: true } })) > 0;
  const levels = new Map<number, number>();
  async function isOpen({ kind, guardian, held }: PathClaim): Promise<boolean> {
    if (held?.userIds.includes(user.id)) return true;
    if (!guardian) return user.isAdmin;
    const level = levels.get(guardian.id) ?? (await accessLevelOf(user, guardian, transaction));
    levels.set(guardian.id, level);
    if (level < levelToRename(kind)) return false;
    return (
      guardian.kind === 'group' ||
      !asksExternally ||
      !(await externalDenial(user, 'namespace:update', guardian.classificationLabel))
    );
  }

  const open = new Set<PathClaim>();
  for (const claim of claims) if (await isOpen(claim)) open.add(claim);
  return open;
}

export async function dropClaims(transaction: Transaction, claims: PathClaim[]): Promise<void> {
  const former = claims.flatMap(({ held, pathKey }) => (held ? [] : pathKey));
  await transaction.formerPath.deleteMany({ where: { pathKey: { in: former } } });
  await transaction.heldPath.deleteMany({
    where: { id: { in: claims.flatMap(({ held }) => held?.id ?? []) } },
  });
}

/** The former paths among these stop leading to their holders, and are held for them. */
export async function holdClaims(transaction: Transaction, claims: PathClaim[]): Promise<void> {
  const former = claims.filter(({ held }) => !held);
  await dropClaims(transaction, former);
  await transaction.heldPath.createMany({
    data: former.map(({ pathKey, kind, guardian }) => ({ pathKey, kind, guardianId: guardian?.id })),
  });
}
