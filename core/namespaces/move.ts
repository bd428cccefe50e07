import type { Namespace, Transaction } from '@/platform/database/client';
import type { UserIdentity } from '../access/caller';
import { invalid } from '../errors';
import { MAX_FULL_PATH_LENGTH, MAX_SUBGROUP_DEPTH } from '../namespace-tree/paths';
import { idsAtAndAbove } from '../namespace-tree/subtree';
import { scheduleRetentionAfresh } from '../retention/rules';
import { namesBelow, rethrowTakenPath, type FullNames } from './full-names';
import { takePaths } from './take-paths';

/** Gives what is below a group the names and the ancestors that follow from its own. */
export async function moveDescendants(
  transaction: Transaction,
  from: Namespace,
  to: FullNames & Pick<Namespace, 'ancestorIds'>,
): Promise<void> {
  const tooLong = await transaction.$queryRaw<unknown[]>`
    SELECT 1 FROM namespaces WHERE ancestor_ids @> ARRAY[${from.id}::int]
      AND length(full_path) > ${MAX_FULL_PATH_LENGTH + from.fullPath.length - to.fullPath.length} LIMIT 1`;
  if (tooLong.length > 0) throw invalid('path', 'fullPathTooLong');
  await transaction.$executeRaw`
    UPDATE namespaces SET
      full_name = ${to.fullName}::text || substr(full_name, length(${from.fullName}::text) + 1),
      full_path = ${to.fullPath}::text || substr(full_path, length(${from.fullPath}::text) + 1),
      path_key = ${to.pathKey}::text || substr(path_key, length(${from.pathKey}::text) + 1),
      ancestor_ids = ${to.ancestorIds}::int[] || ancestor_ids[${from.ancestorIds.length + 1}::int:]
    WHERE ancestor_ids @> ARRAY[${from.id}::int]`;
}

export async function requireDepthFits(
  client: Transaction,
  root: Namespace,
  parent: Namespace,
): Promise<void> {
  if (root.kind === 'project') return;
  const [{ deepest }] = await client.$queryRaw<[{ deepest: number }]>`
    SELECT max(cardinality(ancestor_ids)) AS deepest FROM namespaces
    WHERE kind = 'group' AND (id = ${root.id} OR ancestor_ids @> ARRAY[${root.id}::int])`;
  if (deepest - root.ancestorIds.length + parent.ancestorIds.length >= MAX_SUBGROUP_DEPTH)
    throw invalid('parentId', 'tooDeep');
}

/** Puts a group or project, with all below it, under a parent. Call it under `lockPaths`. */
export async function placeBelow(
  transaction: Transaction,
  user: UserIdentity,
  root: Namespace,
  parent: Namespace | null,
  path: string = root.path,
): Promise<Namespace> {
  if (parent) await requireDepthFits(transaction, root, parent);
  const data = {
    ...namesBelow(parent, { name: root.name, path }),
    parentId: parent?.id ?? null,
    ancestorIds: parent ? idsAtAndAbove(parent) : [],
  };
  const placed = await transaction.namespace.update({ where: { id: root.id }, data }).catch(rethrowTakenPath);
  await moveDescendants(transaction, root, placed);
  await takePaths(transaction, user, placed);
  await scheduleRetentionAfresh(transaction, placed);
  return placed;
}
