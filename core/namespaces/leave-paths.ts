import { sql, type Namespace, type Transaction } from '@/platform/database/client';
import type { UserIdentity } from '../access/caller';
import { atOrBelow } from '../namespace-tree/subtree';
import { claimsFrom, claimsOpenTo, dropClaims, holdClaims, levelToRename } from './path-claims';
import { recordTakeOvers, type TakeOver } from './take-paths';

function subtreeOf({ id }: Namespace): ReturnType<typeof sql> {
  return sql`SELECT * FROM namespaces WHERE id = ${id} OR ancestor_ids @> ARRAY[${id}::int]`;
}

/** Release 0.1.0 let a rename take a former path unchecked, and left that path's row behind the taker. */
async function uncheckedTakeOvers(transaction: Transaction, root: Namespace): Promise<TakeOver[]> {
  const former = (await claimsFrom(transaction, root.pathKey)).filter(({ held }) => !held);
  if (former.length === 0) return [];
  const claimAt = new Map(former.map((claim) => [claim.pathKey, claim]));
  return (await transaction.namespace.findMany({ where: atOrBelow(root.id) })).flatMap((taker) => {
    const claim = claimAt.get(taker.pathKey);
    return claim && claim.guardian?.id !== taker.id ? { taker, claim } : [];
  });
}

/** Before a rename, under `lockPaths`. The paths at and below `root` will keep leading to what has them now. */
export async function rememberPaths(
  transaction: Transaction,
  user: UserIdentity,
  root: Namespace,
): Promise<void> {
  const unchecked = await uncheckedTakeOvers(transaction, root);
  const earlier = unchecked.map(({ claim }) => claim);
  const open = await claimsOpenTo(transaction, user, earlier);
  const rivals = unchecked.filter(({ taker, claim }) => taker.kind === claim.kind);
  const settled = rivals.filter(({ claim }) => open.has(claim));
  const dropped = new Set(settled.map(({ claim }) => claim));
  await dropClaims(transaction, [...dropped]);
  await holdClaims(
    transaction,
    earlier.filter((claim) => !dropped.has(claim)),
  );
  await recordTakeOvers(transaction, user, settled);

  await transaction.$executeRaw`
    INSERT INTO former_paths (path_key, namespace_id) SELECT path_key, id FROM (${subtreeOf(root)}) subtree
    ON CONFLICT (path_key) DO UPDATE SET namespace_id = excluded.namespace_id`;

  // Nothing says which of the two a client means, so the path is held for both and leads to neither.
  await holdClaims(
    transaction,
    rivals
      .filter(({ claim }) => !open.has(claim))
      .map(({ taker }) => ({ pathKey: taker.pathKey, kind: taker.kind, guardian: taker })),
  );
}

/** Before a deletion, under `lockPaths`. Holds every path, current or former, of what is at and below `root`. */
export async function holdDeletedPaths(transaction: Transaction, root: Namespace): Promise<void> {
  const unchecked = await uncheckedTakeOvers(transaction, root);
  await holdClaims(
    transaction,
    unchecked.map(({ claim }) => claim),
  );
  const subtree = subtreeOf(root);
  await transaction.$executeRaw`
    WITH subtree AS (${subtree})
    INSERT INTO held_paths (path_key, kind, guardian_id, deleted_holder_id, created_at)
    SELECT *, id, now() AT TIME ZONE 'UTC' FROM (
      SELECT path_key, kind, id FROM subtree
      UNION SELECT former.path_key, kind, id FROM subtree JOIN former_paths former ON namespace_id = id) paths`;
  // Only the memberships that go with the subtree are copied. Those above it are looked up when they are needed.
  // A role from a group link is not copied, since no sign-in would end the copy.
  await transaction.$executeRaw`
    WITH subtree AS (${subtree})
    INSERT INTO held_path_users (held_path_id, user_id, expires_at)
    SELECT DISTINCT ON (held.id, user_id) held.id, user_id, expires_at
    FROM held_paths held JOIN subtree guardian ON guardian.id = held.guardian_id
    JOIN members ON namespace_id = ANY((guardian.ancestor_ids || guardian.id)[${root.ancestorIds.length + 1}::int:])
    WHERE provider_group = ''
      AND access_level >= CASE held.kind WHEN 'group' THEN ${levelToRename('group')}::int ELSE ${levelToRename('project')}::int END
    ORDER BY held.id, user_id, expires_at DESC NULLS FIRST
    ON CONFLICT DO NOTHING`;
  await transaction.heldPath.updateMany({
    where: { guardian: atOrBelow(root.id) },
    data: { guardianId: root.parentId },
  });
  await transaction.formerPath.deleteMany({ where: { namespace: atOrBelow(root.id) } });
}

/**
 * Before a restore, under `lockPaths`. The paths that its deletion left become former paths of what had them. One stays
 * held if something else has come to answer for a part of its names.
 */
export async function reclaimDeletedPaths(transaction: Transaction, root: Namespace): Promise<void> {
  await transaction.$executeRaw`
    WITH freed AS (
      DELETE FROM held_paths held USING (${subtreeOf(root)}) holder WHERE holder.id = deleted_holder_id AND NOT EXISTS (
        SELECT FROM (SELECT path_key, kind FROM namespaces
          UNION ALL SELECT former.path_key, kind FROM former_paths former JOIN namespaces ON id = namespace_id) other
        WHERE other.path_key = held.path_key OR other.kind = 'project' AND held.kind = 'project'
          AND (starts_with(other.path_key, held.path_key || '/') OR starts_with(held.path_key, other.path_key || '/')))
      RETURNING held.path_key, holder.id)
    INSERT INTO former_paths (path_key, namespace_id) SELECT * FROM freed ON CONFLICT DO NOTHING`;
}
