// A deletion copies the rows that it removes, and all that they need. A restore inserts the copies again.
import { rawSql, sql, type Prisma, type Transaction } from '@/platform/database/client';
import type { Actor } from '../audit/actor';
import { missing } from '../errors';
import type { TrashCause, TrashKind } from './kinds';

export interface NewItem {
  projectId: number;
  kind: TrashKind;
  format: string;
  name: string;
  reference: string;
  digest?: string;
  size?: number | bigint;
  cause: TrashCause;
}

/** The tables whose rows are copied, each with its column that names a blob. */
const SOURCES = {
  image_blobs: 'blob_digest',
  image_manifests: 'NULL',
  image_tags: 'NULL',
  packages: 'NULL',
  package_files: 'digest',
  package_tags: 'NULL',
} as const;

type Source = keyof typeof SOURCES;

/** Returns its id. */
export async function addItem(
  transaction: Transaction,
  { user, token }: Actor,
  item: NewItem,
): Promise<number> {
  const deletedByKind = user ? 'user' : token && 'deploy-token';
  const data = { ...item, size: item.size ?? 0, deletedByKind, deletedByName: user?.username ?? token?.name };
  return (await transaction.trashItem.create({ data, select: { id: true } })).id;
}

export async function copyRows(
  transaction: Transaction,
  itemId: number,
  source: Source,
  where: Prisma.Sql,
): Promise<void> {
  await transaction.$executeRaw`
    INSERT INTO trash_rows (item_id, source, fields, blob_digest)
    SELECT ${itemId}, ${source}, to_jsonb(kept), ${rawSql(SOURCES[source])} FROM ${rawSql(source)} kept WHERE ${where}`;
}

/** A subquery with an item's copies, in the columns of their table. `changes` replaces some of their fields. */
export function copiesOf(itemId: number, source: Source, changes: object = {}): Prisma.Sql {
  return sql`(
    SELECT copy.* FROM trash_rows, jsonb_populate_record(NULL::${rawSql(source)}, fields || ${JSON.stringify(changes)}::jsonb) copy
    WHERE item_id = ${itemId} AND source = ${source})`;
}

/** Locks an item, so that it is restored or removed only once. */
export async function claimItem(transaction: Transaction, id: number): Promise<void> {
  if ((await transaction.$executeRaw`SELECT 1 FROM trash_items WHERE id = ${id} FOR UPDATE`) === 0)
    throw missing('trash-item');
}
