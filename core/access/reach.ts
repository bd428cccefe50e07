// Reach: which groups and projects exist for a caller. `reaches` answers for one, and `whereReached` for a list.
import { db, type Prisma } from '@/platform/database/client';
import { atOrBelow, idsAtAndAbove, NOT_DELETED } from '../namespace-tree/subtree';
import { notExpired } from '../input/expiry';
import { NO_ACCESS } from '../roles';
import { fitsNamePatterns, type Artifact } from './artifact';
import { unknownCaller, type Caller, type OwnNamespace, type UserIdentity } from './caller';

export interface NamespaceResource {
  kind: 'group' | 'project';
  /** Absent when there is no such group or project. */
  found: { id: number; ancestorIds: readonly number[] } | undefined;
  /** The calling user's highest role there, or also below for an action that allows it. */
  accessLevel: number;
  /** The image or package that the request names, if it names one. */
  artifact?: Artifact;
}

type Reach =
  | { by: 'nothing' }
  | { by: 'subtree'; root: OwnNamespace }
  | { by: 'choice'; root: OwnNamespace; projectIds: readonly number[]; groupIds: readonly number[] }
  | { by: 'membership'; user: UserIdentity };

const NOTHING: Reach = { by: 'nothing' };

function reachOf(caller: Caller): Reach {
  switch (caller.kind) {
    case 'session':
    case 'personal-token':
      return { by: 'membership', user: caller.user };
    case 'deploy-token': {
      const { namespace: root, token } = caller;
      if (!root) return NOTHING;
      const { projectIds, projectAncestorIds: groupIds } = token;
      return projectIds.length > 0 ? { by: 'choice', root, projectIds, groupIds } : { by: 'subtree', root };
    }
    case 'runner':
      return { by: 'subtree', root: caller.namespace };
    case 'anonymous':
    case 'unrecognised':
    case 'internal':
      return NOTHING;
    default:
      return unknownCaller(caller, NOTHING);
  }
}

/** False when no group or project needs to be looked up, since the caller is denied whatever is found. */
export function reachesAnything(caller: Caller): boolean {
  return reachOf(caller).by !== 'nothing';
}

/** With `fromBelow`, a group also counts if the caller reaches something below it. */
export function reaches(
  caller: Caller,
  { found, accessLevel }: NamespaceResource,
  fromBelow = false,
): boolean {
  if (!found) return false;
  const reach = reachOf(caller);
  switch (reach.by) {
    case 'nothing':
      return false;
    case 'membership':
      return accessLevel > NO_ACCESS;
    case 'subtree':
      return (
        idsAtAndAbove(found).includes(reach.root.id) ||
        (fromBelow && reach.root.ancestorIds.includes(found.id))
      );
    case 'choice':
      return reach.projectIds.includes(found.id)
        ? found.ancestorIds.includes(reach.root.id)
        : fromBelow && reach.groupIds.includes(found.id);
  }
}

/** The patterns that limit which images and packages the caller reaches. Empty means all. */
export function namePatternsOf(caller: Caller): readonly string[] {
  return caller.kind === 'deploy-token' ? caller.token.namePatterns : [];
}

export function reachesArtifact(caller: Caller, artifact: Artifact): boolean {
  return fitsNamePatterns(namePatternsOf(caller), artifact);
}

/** A filter for the groups and projects on which the user is a member with at least the given level. */
export async function whereMember(
  user: UserIdentity,
  accessLevel: number,
): Promise<Prisma.NamespaceWhereInput> {
  const memberships = await db().member.findMany({
    where: { userId: user.id, accessLevel: { gte: accessLevel }, namespace: NOT_DELETED, ...notExpired() },
    select: { namespaceId: true },
  });
  const ids = memberships.map((membership) => membership.namespaceId);
  return { OR: [{ id: { in: ids } }, { ancestorIds: { hasSome: ids } }] };
}

/** A filter for all that the caller reaches. A user needs at least `accessLevel` there, or to be an administrator. */
export async function whereReached(caller: Caller, accessLevel: number): Promise<Prisma.NamespaceWhereInput> {
  const reach = reachOf(caller);
  switch (reach.by) {
    case 'nothing':
      return { id: { in: [] } };
    case 'membership':
      return reach.user.isAdmin ? NOT_DELETED : whereMember(reach.user, accessLevel);
    case 'subtree':
      return atOrBelow(reach.root.id);
    case 'choice':
      return { id: { in: [...reach.projectIds] }, ancestorIds: { has: reach.root.id } };
  }
}
