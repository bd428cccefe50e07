import type { Namespace, Transaction } from '@/platform/database/client';
import { accessLevelOf } from '../access/access-level';
import type { UserIdentity } from '../access/caller';
import { idsAtAndAbove } from '../namespace-tree/subtree';
import { ROLES } from '../roles';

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
