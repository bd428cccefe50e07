// What becomes of the claims to package names when projects leave a group, or enter one.
import { rawSql, sql, type Namespace, type Prisma, type Transaction } from '@/platform/database/client';
import { restrictingGroupId } from '../access/restrictions';
import { atOrBelow, idsDeletedBelow, topLevelIdOf } from '../namespace-tree/subtree';
import { keepDeletedClaims } from './name-claims';

type Claim = Pick<Prisma.PackageNameClaimCreateManyInput, 'namespaceId' | 'type' | 'name' | 'nameKey'>;

const IS_SERVED_BY_GROUPS = rawSql("mine.version <> '' AND mine.type NOT IN ('generic', 'helm')");

/** The later copies of the version `mine`, each with its project `n`. */
const RIVALS = rawSql(`packages theirs JOIN namespaces n ON n.id = theirs.project_id
  WHERE (theirs.type, theirs.name_key, theirs.version_key) = (mine.type, mine.name_key, mine.version_key) AND theirs.id > mine.id`);

/** Before `root` leaves its place. Returns its claims in order, for `enterWithClaims`. */
export async function leaveWithClaims(transaction: Transaction, root: Namespace): Promise<Claim[]> {
  const where = { namespace: atOrBelow(root.id) };
  const claims = await transaction.packageNameClaim.findMany({
    where,
    omit: { id: true },
    orderBy: { id: 'asc' },
  });
  await keepDeletedClaims(transaction, root);
  await transaction.packageNameClaim.deleteMany({ where });
  return claims;
}

/** Claims that were left behind here for these projects go back to them, with their rank. All others rank last. */
export async function enterWithClaims(
  transaction: Transaction,
  root: Namespace,
  claims: Claim[],
): Promise<void> {
  const groupId = (await restrictingGroupId(root, 'exclusivePackageNames', transaction)) ?? 0;
  await transaction.$executeRaw`
    UPDATE package_names SET namespace_id = former_holder_id, former_holder_id = NULL, deleted_path = NULL WHERE id IN (
      SELECT min(claim.id) FROM package_names claim
      JOIN namespaces keeper ON keeper.id = namespace_id JOIN namespaces holder ON holder.id = former_holder_id
      WHERE ${root.id}::int = ANY(holder.ancestor_ids || holder.id)
        AND (keeper.id = ANY(holder.ancestor_ids) OR ${groupId}::int = ANY(keeper.ancestor_ids || keeper.id))
      GROUP BY former_holder_id, type, name_key)`;
  await transaction.packageNameClaim.createMany({ data: claims, skipDuplicates: true });
}

/**
 * A group serves the copy of a version that was published first. These are the versions at and below `root` that would
 * take the place of another project's, once they are in the group. Those that can still be restored count too.
 */
export async function versionsThatWouldShadow(
  client: Transaction,
  root: Namespace,
  groupId: number,
): Promise<string[]> {
  const moved = sql`
    SELECT id FROM namespaces WHERE id = ANY(${[root.id, ...(await idsDeletedBelow(client, root.id))]}::int[]) OR ancestor_ids @> ARRAY[${root.id}::int]`;
  const rows = await client.$queryRaw<{ name: string }[]>`
    SELECT mine.name || ' ' || mine.version AS name FROM (
      SELECT * FROM packages WHERE project_id IN (${moved})
      UNION ALL SELECT copy.* FROM trash_items item JOIN trash_rows ON item_id = item.id, jsonb_populate_record(NULL::packages, fields) copy
      WHERE item.project_id IN (${moved}) AND source = 'packages') mine
    WHERE ${IS_SERVED_BY_GROUPS} AND EXISTS (
      SELECT FROM ${RIVALS} AND n.ancestor_ids @> ARRAY[${groupId}::int] AND ${root.id}::int <> ALL(n.ancestor_ids))
    GROUP BY 1 ORDER BY 1 LIMIT 10`;
  return rows.map(({ name }) => name);
}

/** After a restore. A version that another project has published meanwhile stays the one that the group serves. */
export async function rankBehindSuccessors(
  transaction: Transaction,
  root: Namespace,
  deletedAt: Date,
): Promise<void> {
  await transaction.$executeRaw`
    UPDATE packages mine SET id = DEFAULT FROM namespaces restored
    WHERE restored.id = mine.project_id AND (restored.id = ${root.id} OR restored.ancestor_ids @> ARRAY[${root.id}::int])
      AND ${IS_SERVED_BY_GROUPS}
      AND EXISTS (SELECT FROM ${RIVALS} AND n.ancestor_ids[1] = ${topLevelIdOf(root)} AND theirs.created_at > ${deletedAt})`;
}
