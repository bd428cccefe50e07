import { db, type Namespace, type Prisma } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { requireAllBelow } from '../access/external';
import type { Restriction } from '../access/restriction-names';
import { whereActive } from '../access/token-state';
import { usernameOf } from '../access/username';
import { CI_TOKEN_NAME } from '../deploy-tokens/schema';
import { runnersOfLeavers } from '../leavers/runners';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow, FARTHEST_FIRST, idsAtAndAbove } from '../namespace-tree/subtree';
import { contestedPackageNames } from '../packages/name-owners';
import { eachRestriction, getAccessPolicy } from './settings';

const MAX_LISTED = 10;

/** What a restriction would affect: the first few, each with the path of its group or project. */
export interface Impact {
  total: number;
  items: { name: string; path: string }[];
}

const WITH_PATH = { namespace: { select: { fullPath: true } } } as const;

/** The group tokens that jobs below this group can get from a registered runner. */
async function ciTokens(group: Namespace, runnersAt: Namespace[]): Promise<Impact> {
  const hasRunnerAbove = runnersAt.some(({ id }) => idsAtAndAbove(group).includes(id));
  const usable: Prisma.NamespaceWhereInput[] = [
    {
      id: { in: runnersAt.length > 0 ? [...idsAtAndAbove(group), ...runnersAt.flatMap(idsAtAndAbove)] : [] },
    },
    hasRunnerAbove ? atOrBelow(group.id) : { ancestorIds: { hasSome: runnersAt.map(({ id }) => id) } },
  ];
  const where = { ...whereActive(), name: CI_TOKEN_NAME, namespace: { kind: 'group', OR: usable } } as const;
  const tokens = await db().deployToken.findMany({
    where,
    include: WITH_PATH,
    orderBy: { id: 'asc' },
    take: MAX_LISTED,
  });
  return {
    total: await db().deployToken.count({ where }),
    items: tokens.map((token) => ({ name: usernameOf(token), path: token.namespace?.fullPath ?? '' })),
  };
}

/** The variables, not marked as shared, of the groups that are above a runner. */
async function variables(runnersAt: Namespace[]): Promise<Impact> {
  const where = {
    shared: false,
    namespaceId: { in: [...new Set(runnersAt.flatMap(({ ancestorIds }) => ancestorIds))] },
  };
  const found = await db().variable.findMany({
    where,
    select: { key: true, ...WITH_PATH },
    orderBy: [FARTHEST_FIRST, { key: 'asc' }],
    take: MAX_LISTED,
  });
  return {
    total: await db().variable.count({ where }),
    items: found.map(({ key, namespace }) => ({ name: key, path: namespace.fullPath })),
  };
}

/** What switching each restriction on would change below a group, as things stand. */
export async function previewAccessPolicy(
  caller: Caller,
  ref: NamespaceRef,
): Promise<Record<Restriction, Impact>> {
  const { namespace: group, user, action } = await authorizeUser(caller, 'access-policy:preview', ref);
  await requireAllBelow(user, action, group.id);
  const runnersAt = await db().namespace.findMany({
    where: { runners: { some: {} }, OR: [atOrBelow(group.id), { id: { in: group.ancestorIds } }] },
  });
  const contested = await contestedPackageNames(group.id, MAX_LISTED);
  const leavers = await runnersOfLeavers(group.id, MAX_LISTED);
  const impacts: Record<Restriction, Impact> = {
    exclusivePackageNames: {
      total: contested.total,
      items: contested.names.map(({ name, ownerPath }) => ({ name, path: ownerPath })),
    },
    confineJobCredentials: await ciTokens(group, runnersAt),
    restrictGroupVariables: await variables(runnersAt),
    pauseRunnersOfLeavers: {
      total: leavers.total,
      items: leavers.runners.map(({ id, description, namespacePath }) => ({
        name: description || `#${id}`,
        path: namespacePath,
      })),
    },
  };
  // An inherited restriction would change nothing, and its list would show what it withholds from this group.
  const { inheritedFrom } = await getAccessPolicy(caller, ref);
  return eachRestriction((name) => (inheritedFrom[name] ? { total: 0, items: [] } : impacts[name]));
}
