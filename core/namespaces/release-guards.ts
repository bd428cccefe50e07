import type { Namespace, Transaction } from '@/platform/database/client';
import { accessLevelOf } from '../access/access-level';
import type { UserIdentity } from '../access/caller';
import { idsAtAndAbove } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import type { PathClaim } from './path-claims';

/** Those of these groups and projects whose rules for releases only their Owners can lift. */
export function guardsOfReleases(client: Transaction, ids: number[]): Promise<Namespace[]> {
  return client.namespace.findMany({
    where: {
      id: { in: ids },
      OR: [{ releasePolicy: { isNot: null } }, { kind: 'group', protectedRefs: { some: {} } }],
    },
    orderBy: { pathKey: 'asc' },
  });
}

/** The first of these that the user is no Owner of. */
export async function firstNotOwned(
  client: Transaction,
  user: UserIdentity,
  namespaces: Namespace[],
): Promise<Namespace | undefined> {
  for (const namespace of namespaces)
    if ((await accessLevelOf(user, namespace, client)) < ROLES.owner) return namespace;
  return undefined;
}

/** Whoever could put another project at a path, or empty the one that is there, could replace its releases. */
export async function guardAgainst(
  client: Transaction,
  user: UserIdentity,
  place: Pick<Namespace, 'id' | 'ancestorIds'>,
): Promise<Namespace | undefined> {
  return firstNotOwned(client, user, await guardsOfReleases(client, idsAtAndAbove(place)));
}

/** Whether one of these paths was that of a deleted group or project with such rules, whose Owner the user is not. */
export async function isGuardedByDeleted(
  client: Transaction,
  user: UserIdentity,
  claims: PathClaim[],
): Promise<boolean> {
  for (const { guardian, held } of claims) {
    const holder =
      held?.deletedHolderId && (await client.namespace.findUnique({ where: { id: held.deletedHolderId } }));
    if (!holder || !(await guardAgainst(client, user, holder))) continue;
    // What is deleted no longer knows the groups above it, whose Owners own it too.
    if (!guardian || (await firstNotOwned(client, user, [guardian]))) return true;
  }
  return false;
}
