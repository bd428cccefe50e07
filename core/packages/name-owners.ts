import { db, sql, type Namespace, type Transaction } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { deniedBelow } from '../access/external';
import { restrictingGroupId } from '../access/restrictions';
import { withTreeLock } from '../access/tree-lock';
import { recordAudit } from '../audit/record';
import { invalid, missing } from '../errors';
import { isId } from '../input/fields';
import { paginate, type Page, type PageRequest } from '../input/paging';
import { containing } from '../input/search';
import { validate } from '../input/validate';
import { findNamespace } from '../namespace-tree/find';
import { refFromId, type NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow, NOT_DELETED } from '../namespace-tree/subtree';
import { earliestClaim, isAliasKey, lockClaims } from './name-claims';
import { handOverSchema, type HandOverInput } from './name-schema';
import type { PackageType } from './types';

const MAX_OTHER_PATHS = 20;

export interface OwnedName {
  /** Stays the same when the name is handed over. */
  id: number;
  type: PackageType;
  name: string;
  /** Null when the project has been deleted. */
  ownerId: number | null;
  ownerPath: string;
  /** Other projects of the group that have versions of it, or list it as an alias. */
  otherPaths: string[];
}

export interface NameQuery extends PageRequest {
  type?: PackageType;
  search?: string;
  contestedOnly?: boolean;
}

interface Selection extends NameQuery {
  id?: number;
  groupId: number;
  /** The group within which the earliest claim wins: this one, or one above. */
  scopeId: number;
  hiddenIds?: number[];
}

function selectNames(selection: Selection): ReturnType<typeof sql> {
  const {
    id = null,
    groupId,
    scopeId,
    hiddenIds = [],
    type = null,
    search,
    contestedOnly = false,
  } = selection;
  return sql`
    SELECT id, type, name, "ownerId", "ownerPath", "otherPaths" FROM (
      SELECT DISTINCT ON (type, name_key) claim.id, type, claim.name, name_key, namespace_id, n.ancestor_ids || n.id AS lineage_ids,
        CASE WHEN deleted_path IS NULL THEN n.id END AS "ownerId", coalesce(deleted_path, full_path) AS "ownerPath"
      FROM package_names claim JOIN namespaces n ON n.id = namespace_id
      WHERE n.id = ${scopeId} OR n.ancestor_ids @> ARRAY[${scopeId}::int] ORDER BY type, name_key, claim.id) owned,
    LATERAL (SELECT ARRAY(
      SELECT full_path FROM package_names rival JOIN namespaces n ON n.id = rival.namespace_id
      WHERE rival.type = owned.type AND rival.name_key = owned.name_key AND rival.id <> owned.id
        AND ${groupId}::int = ANY(ancestor_ids) AND n.id <> ALL(${hiddenIds}::int[])
        AND ((strpos(rival.name_key, ':') > 0 AND rival.deleted_path IS NULL)
          OR EXISTS (SELECT 1 FROM packages p WHERE project_id = n.id AND p.type = owned.type AND p.name_key = owned.name_key))
      ORDER BY rival.id LIMIT ${MAX_OTHER_PATHS}) AS "otherPaths") others
    WHERE ${groupId}::int = ANY(lineage_ids) AND namespace_id <> ALL(${hiddenIds}::int[])
      AND id = coalesce(${id}::int, id) AND type = coalesce(${type}::text, type)
      AND name ILIKE ${`%${containing(search ?? '').contains}%`}
      AND (NOT ${contestedOnly}::boolean OR cardinality("otherPaths") > 0)`;
}

function pageOfNames(selection: Selection): Promise<Page<OwnedName>> {
  const names = selectNames(selection);
  return paginate(
    selection,
    async () =>
      (await db().$queryRaw<{ count: number }[]>`SELECT count(*)::int FROM (${names}) names`)[0]?.count ?? 0,
    ({ skip, take }) =>
      db().$queryRaw<OwnedName[]>`${names} ORDER BY name_key, type LIMIT ${take} OFFSET ${skip}`,
  );
}

/** Checks no access. The names that several projects of a group have, and who would own each. At most 100 are listed. */
export async function contestedPackageNames(
  groupId: number,
  limit: number,
): Promise<{ total: number; names: Pick<OwnedName, 'type' | 'name' | 'ownerPath' | 'otherPaths'>[] }> {
  const { total, items } = await pageOfNames({
    groupId,
    scopeId: groupId,
    contestedOnly: true,
    perPage: limit,
  });
  return {
    total,
    names: items.map(({ type, name, ownerPath, otherPaths }) => ({ type, name, ownerPath, otherPaths })),
  };
}

function exclusiveWithin(group: Namespace, client?: Transaction): Promise<number | undefined> {
  return restrictingGroupId(group, 'exclusivePackageNames', client);
}

/** The names that a group's projects own, or would own if names were exclusive in it. */
export async function listPackageNames(
  caller: Caller,
  ref: NamespaceRef,
  query: NameQuery,
): Promise<Page<OwnedName> & { isExclusive: boolean }> {
  const { namespace: group, user, action } = await authorizeUser(caller, 'package:list-names', ref);
  const scopeId = await exclusiveWithin(group);
  const hiddenIds = (await deniedBelow(user, action, group.id)).map(({ id }) => id);
  const page = await pageOfNames({ ...query, groupId: group.id, scopeId: scopeId ?? group.id, hiddenIds });
  return { ...page, isExclusive: scopeId !== undefined };
}

/**
 * The new owner takes the old one's place in the order of claims, and no earlier one. So a subgroup's Owner cannot
 * get ahead of a project outside the subgroup.
 */
export async function handOverPackageName(
  caller: Caller,
  ref: NamespaceRef,
  id: number,
  input: HandOverInput,
): Promise<OwnedName> {
  const grant = await authorizeUser(caller, 'package:hand-over', ref);
  const groupId = grant.namespace.id;
  const project = await findNamespace(refFromId('project', validate(handOverSchema, input).project));
  const hiddenIds = (await deniedBelow(grant.user, grant.action, groupId)).map((denied) => denied.id);
  if (!project?.ancestorIds.includes(groupId) || hiddenIds.includes(project.id))
    throw invalid('project', 'projectNotInGroup');

  return withTreeLock(grant, async (transaction, { namespace: group, user }) => {
    if ((await transaction.namespace.count({ where: { id: project.id, ...NOT_DELETED } })) === 0)
      throw invalid('project', 'projectNotInGroup');
    const where = { id, namespace: atOrBelow(groupId), namespaceId: { notIn: hiddenIds } };
    const claim =
      isId(id) && (await transaction.packageNameClaim.findFirst({ where, include: { namespace: true } }));
    if (!claim) throw missing('package');
    const { type, name, nameKey, deletedPath, namespace: former } = claim;
    await lockClaims(transaction, group, claim);
    const scopeId = (await exclusiveWithin(group, transaction)) ?? groupId;
    if ((await earliestClaim(transaction, scopeId, claim))?.id !== id) throw missing('package');

    if (former.id !== project.id) {
      await transaction.packageNameClaim.deleteMany({ where: { namespaceId: project.id, type, nameKey } });
      await transaction.packageNameClaim.update({
        where: { id },
        data: { namespaceId: project.id, deletedPath: null, formerHolderId: null },
      });
      const isStillUsed = isAliasKey(nameKey)
        ? deletedPath === null
        : (await transaction.package.count({ where: { projectId: former.id, type, nameKey } })) > 0;
      if (isStillUsed)
        await transaction.packageNameClaim.create({ data: { namespaceId: former.id, type, name, nameKey } });
      await recordAudit(
        transaction,
        [former, project].map((namespace) => ({
          event: 'package_name_handed_over',
          author: user,
          namespace,
          targetId: id,
          details: { type, name },
          changes: { project: { from: deletedPath ?? former.fullPath, to: project.fullPath } },
        })),
      );
    }
    const [handed] = await transaction.$queryRaw<OwnedName[]>(
      selectNames({ id, groupId, scopeId, hiddenIds }),
    );
    if (!handed) throw missing('package');
    return handed;
  });
}
