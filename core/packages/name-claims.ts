// Each project that publishes a name has a claim to it. Within a group whose names are exclusive, the earliest owns it.
import { coalesced } from '@/platform/async/batch';
import { db, type Namespace, type Prisma, type Transaction } from '@/platform/database/client';
import { restrictingGroupId } from '../access/restrictions';
import { rejected } from '../errors';
import { atOrBelow } from '../namespace-tree/subtree';
import type { PackageName } from './name-lock';

type Name = Omit<PackageName, 'projectId'>;

/** The key under which an alias is claimed. No format allows a colon in a package's name. */
export function aliasKey(nameKey: string, alias: string): string {
  return `${nameKey}:${alias}`;
}

export function isAliasKey(key: string): boolean {
  return key.includes(':');
}

/** In order, so that their locks are always taken in one. */
export async function claimedAliasKeys(
  transaction: Transaction,
  project: Namespace,
  { type, nameKey }: Name,
): Promise<string[]> {
  const rows = await transaction.$queryRaw<{ key: string }[]>`
    SELECT name_key AS key FROM package_names
    WHERE namespace_id = ${project.id} AND type = ${type} AND starts_with(name_key, ${aliasKey(nameKey, '')})`;
  return rows.map(({ key }) => key).sort();
}

/** Serialises changes to who owns a name below one top-level group. Take it after the name's lock in a project. */
export async function lockClaims(
  transaction: Transaction,
  { id, ancestorIds }: Namespace,
  { type, nameKey }: Name,
): Promise<void> {
  await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${ancestorIds[0] ?? id}::int, hashtext(${`${type} ${nameKey}`}))`;
}

export function earliestClaim(
  client: Transaction,
  groupId: number,
  { type, nameKey }: Name,
): Promise<{ id: number; namespaceId: number } | null> {
  return client.packageNameClaim.findFirst({
    where: { type, nameKey, namespace: atOrBelow(groupId) },
    orderBy: { id: 'asc' },
  });
}

/** Undefined where names are not exclusive, or nobody has this one. */
async function ownerIdOf(client: Transaction, project: Namespace, name: Name): Promise<number | undefined> {
  const groupId = await restrictingGroupId(project, 'exclusivePackageNames', client);
  return groupId === undefined ? undefined : (await earliestClaim(client, groupId, name))?.namespaceId;
}

/** The error does not name the owner, which the caller may be unable to see. */
export async function requireNameUsable(client: Transaction, project: Namespace, name: Name): Promise<void> {
  if (((await ownerIdOf(client, project, name)) ?? project.id) === project.id) return;
  throw rejected(
    'name-owned',
    `The name ${name.nameKey} belongs to another project of this group. An Owner of the group can hand it over.`,
  );
}

/** Holds `lockClaims` for the rest of the transaction, so that only one of two first publishers gets the name. */
export async function claimName(
  transaction: Transaction,
  project: Namespace,
  { type, nameKey, name }: Name & { name: string },
): Promise<void> {
  await lockClaims(transaction, project, { type, nameKey });
  const claim = { namespaceId: project.id, type, nameKey };
  const isNew = (await transaction.packageNameClaim.count({ where: claim })) === 0;
  // During an upgrade, nodes of release 0.1.0 publish without a claim.
  if (isNew) {
    await transaction.$executeRaw`
      INSERT INTO package_names (namespace_id, type, name, name_key)
      SELECT project_id, type, min(p.name), name_key FROM packages p JOIN namespaces n ON n.id = project_id
      WHERE type = ${type} AND name_key = ${nameKey} AND version <> '' AND ancestor_ids[1] = ${project.ancestorIds[0]}::int
        AND NOT EXISTS (SELECT 1 FROM package_names c WHERE (c.namespace_id, c.type, c.name_key) = (p.project_id, p.type, p.name_key))
      GROUP BY project_id, type, name_key ORDER BY min(p.id) ON CONFLICT DO NOTHING`;
  }
  await requireNameUsable(transaction, project, { type, nameKey });
  if (isNew)
    await transaction.packageNameClaim.createMany({ data: { ...claim, name }, skipDuplicates: true });
}

/** After a version is deleted. A project that has none left gives up its claim, unless it owns an exclusive name. */
export async function dropUnusedClaim(
  transaction: Transaction,
  project: Namespace,
  { type, nameKey }: Name,
): Promise<void> {
  const name = { type, nameKey };
  await lockClaims(transaction, project, name);
  // Aliases are listed in a file that belongs to no version.
  if ((await transaction.package.count({ where: { ...name, projectId: project.id, version: '' } })) === 0) {
    for (const key of await claimedAliasKeys(transaction, project, name))
      await dropUnusedClaim(transaction, project, { type, nameKey: key });
  }
  const versions = await transaction.package.count({
    where: { ...name, projectId: project.id, version: { not: '' } },
  });
  if (versions > 0 || (await ownerIdOf(transaction, project, name)) === project.id) return;
  await transaction.packageNameClaim.deleteMany({ where: { ...name, namespaceId: project.id } });
}

/** Before a deletion or a transfer. The exclusive names owned at and below `root` pass to its parent, until an Owner hands them over. */
export async function keepDeletedClaims(transaction: Transaction, root: Namespace): Promise<void> {
  const groupId = await restrictingGroupId(root, 'exclusivePackageNames', transaction);
  if (groupId === undefined || groupId === root.id) return;
  await transaction.$executeRaw`
    UPDATE package_names claim SET namespace_id = ${root.parentId}, deleted_path = coalesce(deleted_path, n.full_path),
      former_holder_id = coalesce(former_holder_id, n.id)
    FROM namespaces n WHERE n.id = claim.namespace_id AND (n.id = ${root.id} OR n.ancestor_ids @> ARRAY[${root.id}::int])
      AND NOT EXISTS (
        SELECT 1 FROM package_names rival JOIN namespaces other ON other.id = rival.namespace_id
        WHERE rival.type = claim.type AND rival.name_key = claim.name_key AND ${groupId}::int = ANY(other.ancestor_ids || other.id)
          AND (rival.id < claim.id OR rival.namespace_id = ${root.parentId}))`;
}

/** Of these names, each in a project, those which belong to another project. */
export async function ownedElsewhere(names: PackageName[]): Promise<PackageName[]> {
  if (names.length === 0) return [];
  return db().$queryRaw<PackageName[]>`
    SELECT asked.* FROM json_to_recordset(${JSON.stringify(names)}::json) asked ("projectId" int, type text, "nameKey" text)
    JOIN namespaces project ON project.id = asked."projectId"
    WHERE asked."projectId" <> (
      SELECT claim.namespace_id FROM access_policies policy, package_names claim JOIN namespaces n ON n.id = claim.namespace_id
      WHERE policy.group_id = ANY(project.ancestor_ids) AND policy.exclusive_package_names
        AND claim.type = asked.type AND claim.name_key = asked."nameKey" AND policy.group_id = ANY(n.ancestor_ids || n.id)
      ORDER BY claim.id LIMIT 1)`;
}

/** The same, of the names that these packages have. */
export const namesOwnedElsewhere = coalesced(async (where: Prisma.PackageWhereInput) => {
  const names = await db().package.groupBy({ by: ['projectId', 'type', 'nameKey'], where });
  return ownedElsewhere(names);
});
