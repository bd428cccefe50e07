import type { Prisma, Transaction } from '@/platform/database/client';

/** A filter for a group or project with everything below it. */
export function atOrBelow(id: number): Prisma.NamespaceWhereInput {
  return { OR: [{ id }, { ancestorIds: { has: id } }] };
}

/** From the top-level group down to the group or project itself. */
export function idsAtAndAbove({ id, ancestorIds }: { id: number; ancestorIds: readonly number[] }): number[] {
  return [...ancestorIds, id];
}

export function topLevelIdOf({ id, ancestorIds }: { id: number; ancestorIds: readonly number[] }): number {
  return ancestorIds[0] ?? id;
}

/** A deleted group or project has left its tree, so only a filter that starts from no tree needs this. */
export const NOT_DELETED = { deletedAt: null } as const;

/** All that was deleted out of a group, at any depth, and can still be restored. */
export async function idsDeletedBelow(client: Transaction, id: number): Promise<number[]> {
  const rows = await client.$queryRaw<{ id: number }[]>`
    WITH RECURSIVE tops (id) AS (
      SELECT ${id}::int
      UNION SELECT namespace_id FROM tops, deletions JOIN namespaces parent ON parent.id = deletions.parent_id
      WHERE tops.id = ANY(parent.ancestor_ids || parent.id))
    SELECT id FROM tops WHERE id <> ${id}
    UNION ALL SELECT n.id FROM tops JOIN namespaces n ON n.ancestor_ids @> ARRAY[tops.id] WHERE tops.id <> ${id}`;
  return rows.map((row) => row.id);
}

/** For rows on one line of ancestors. A path sorts after each path that it starts with. Ids say nothing, after a transfer. */
export const NEAREST_FIRST = { namespace: { pathKey: 'desc' } } as const;

export const FARTHEST_FIRST = { namespace: { pathKey: 'asc' } } as const;
