import { db, type Prisma } from '@/platform/database/client';
import { whereMember } from '../access/reach';
import { authorizeOnInstance, authorizeUser } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { narrowByExternalAuthorization } from '../access/external';
import { lowestRoleFor, type NamespaceAction } from '../access/policy';
import { NOT_DELETED } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import { missing } from '../errors';
import { MAX_ID } from '../input/fields';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { containing } from '../input/search';
import type { NamespaceKind, NamespaceRef } from '../namespace-tree/ref';
import { findUserByUsername, loadUser } from '../users/find';
import { viewWithParent, type NamespaceWithParent } from './view';

const MAX_SEARCH_WORDS = 16;

export interface NamespaceQuery extends PageRequest {
  kind?: NamespaceKind;
  search?: string;
  /** Only those where the caller is a member with at least this level, administrator or not. */
  minAccessLevel?: number;
  topLevelOnly?: boolean;
  ids?: { after?: number; before?: number; except?: number[] };
  /** By default, the full path. */
  orderBy?: 'id' | 'name' | 'path';
  descending?: boolean;
  /** Goes before all others. If it is not among the results, there are none. */
  first?: { personalOwnerId: number } | null;
}

function withinIds(id: number): number {
  return Math.max(0, Math.min(id, MAX_ID));
}

async function pageOfNamespaces(
  user: UserIdentity,
  filter: Prisma.NamespaceWhereInput,
  query: NamespaceQuery,
): Promise<Page<NamespaceWithParent>> {
  // Each word may match anywhere in the full name or the full path.
  const words = (query.search ?? '').split(/\s+/, MAX_SEARCH_WORDS).filter(Boolean).map(containing);
  const { after = 0, before = Infinity, except = [] } = query.ids ?? {};
  const where = {
    AND: [
      await narrowByExternalAuthorization(user, 'namespace:read', filter),
      { id: { gt: withinIds(after), lte: withinIds(before - 1), notIn: except.map(withinIds) } },
      ...words.map((word) => ({ OR: [{ fullName: word }, { fullPath: word }] })),
    ],
    kind: query.kind,
    parentId: query.topLevelOnly ? null : undefined,
  };
  const sort = query.descending ? 'desc' : 'asc';
  const orderBy = [{ [query.orderBy ?? 'pathKey']: sort }, { id: sort } as const];
  const include = { parent: true };
  const first =
    query.first && (await db().namespace.findFirst({ where: { ...where, ...query.first }, include }));
  const isVoid = Boolean(query.first) && !first;
  const page = await paginate(
    query,
    async () => (isVoid ? 0 : db().namespace.count({ where })),
    async ({ skip, take }) => {
      if (isVoid) return [];
      if (!first) return db().namespace.findMany({ where, orderBy, include, skip, take });
      const others = { where: { ...where, id: { not: first.id } }, orderBy, include };
      if (skip > 0) return db().namespace.findMany({ ...others, skip: skip - 1, take });
      return [first, ...(await db().namespace.findMany({ ...others, take: take - 1 }))];
    },
  );
  return mapPage(page, (namespace) => viewWithParent(namespace, namespace.parent));
}

async function pageOfVisible(
  caller: Caller,
  filter: Prisma.NamespaceWhereInput,
  query: NamespaceQuery,
): Promise<Page<NamespaceWithParent>> {
  const { user } = authorizeOnInstance(caller, 'namespace:list');
  const everything = user.isAdmin && query.minAccessLevel === undefined;
  const visible = everything ? NOT_DELETED : await whereMember(user, query.minAccessLevel ?? ROLES.guest);
  return pageOfNamespaces(user, { AND: [visible, filter] }, query);
}

/** The groups and projects that the caller can see. */
export function listNamespaces(caller: Caller, query: NamespaceQuery): Promise<Page<NamespaceWithParent>> {
  return pageOfVisible(caller, {}, query);
}

/** The groups above a project that the caller can see. */
export async function listGroupsAbove(
  caller: Caller,
  project: NamespaceRef,
  query: NamespaceQuery,
): Promise<Page<NamespaceWithParent>> {
  const { namespace } = await authorizeUser(caller, 'namespace:read', project);
  return pageOfVisible(caller, { id: { in: namespace.ancestorIds } }, query);
}

/**
 * Ansible creates a user's project in the first result of a search for the username. That is the personal group or
 * nothing, since anybody can make a group with a matching name and add the user to it.
 */
export async function listGroupsPersonalFirst(
  caller: Caller,
  query: NamespaceQuery,
): Promise<Page<NamespaceWithParent>> {
  authorizeOnInstance(caller, 'namespace:list');
  const owner = query.search ? await findUserByUsername(query.search) : null;
  return listNamespaces(caller, { ...query, kind: 'group', first: owner && { personalOwnerId: owner.id } });
}

/** The projects in a user's personal group that the caller can see. */
export async function listPersonalProjects(
  caller: Caller,
  idOrUsername: number | string,
  query: NamespaceQuery,
): Promise<Page<NamespaceWithParent>> {
  authorizeOnInstance(caller, 'namespace:list');
  const owner = await (typeof idOrUsername === 'number'
    ? loadUser(idOrUsername)
    : findUserByUsername(idOrUsername));
  if (!owner) throw missing('user');
  return pageOfVisible(caller, { parent: { personalOwnerId: owner.id } }, { ...query, kind: 'project' });
}

/** The groups in which the caller may create a subgroup or a project. */
export async function listPossibleParents(
  caller: Caller,
  kind: NamespaceKind,
  query: Pick<NamespaceQuery, 'search' | 'perPage'>,
): Promise<Page<NamespaceWithParent>> {
  const { user } = authorizeOnInstance(caller, 'namespace:list');
  const action: NamespaceAction = kind === 'group' ? 'group:add-subgroup' : 'group:add-project';
  const minAccessLevel = user.isAdmin ? undefined : ROLES[lowestRoleFor(action, 'group')];
  return listNamespaces(caller, { ...query, kind: 'group', minAccessLevel });
}

/** What a group holds, directly or at any depth. Roles are inherited, so whoever sees the group sees it all. */
export async function listContents(
  caller: Caller,
  group: NamespaceRef,
  query: NamespaceQuery & { deep?: boolean },
): Promise<Page<NamespaceWithParent>> {
  const { namespace, user } = await authorizeUser(caller, 'namespace:read', group);
  return pageOfNamespaces(
    user,
    query.deep ? { ancestorIds: { has: namespace.id } } : { parentId: namespace.id },
    query,
  );
}
