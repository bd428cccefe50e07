import { db, rawSql, sql, type Namespace, type Prisma, type Transaction } from '@/platform/database/client';
import { authorizeOnInstance, authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { deniedBelow } from '../access/external';
import { managedBy } from '../deploy-tokens/notices/list';
import { DEFAULT_PER_PAGE, mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { findNamespace } from '../namespace-tree/find';
import type { NamespaceRef } from '../namespace-tree/ref';
import { idsDeletedBelow, topLevelIdOf } from '../namespace-tree/subtree';
import { COUNTED_KINDS, STORAGE_KINDS, WARNING_SHARE, type StorageKind } from '../quota/kinds';
import { IS_COUNTED, KEPT_BYTES } from '../quota/totals';

export type BytesByKind = Record<StorageKind, number>;

export interface Usage {
  /** What counts towards a limit. */
  used: number;
  bytes: BytesByKind;
}

export interface Quota {
  /** The top-level group. */
  fullPath: string;
  limit: number;
  used: number;
}

export interface StorageView extends Usage {
  quota: Quota | null;
}

export interface ProjectUsage extends Usage {
  id: number;
  fullPath: string;
}

const KEPT = rawSql(`namespaces n JOIN ${KEPT_BYTES} kept ON namespace_id = n.id`);

function usageOf(sums: Partial<BytesByKind> | null): Usage {
  const bytes = Object.fromEntries(STORAGE_KINDS.map((kind) => [kind, sums?.[kind] ?? 0])) as BytesByKind;
  return { bytes, used: COUNTED_KINDS.reduce((sum, kind) => sum + bytes[kind], 0) };
}

/** Checks no access. Without an id, that of the whole instance. */
export async function usageAt(id: number | undefined, client: Transaction = db()): Promise<Usage> {
  const within =
    id === undefined
      ? sql`true`
      : sql`n.id = ANY(${[id, ...(await idsDeletedBelow(client, id))]}::int[]) OR n.ancestor_ids @> ARRAY[${id}::int]`;
  const rows = await client.$queryRaw<{ kind: StorageKind; bytes: number }[]>`
    SELECT CASE WHEN n.deleted_at IS NULL THEN kept.kind ELSE 'deleted' END AS kind, sum(bytes)::float8 AS bytes
    FROM ${KEPT} WHERE ${within} GROUP BY 1`;
  return usageOf(Object.fromEntries(rows.map(({ kind, bytes }) => [kind, bytes])));
}

async function quotaOf({ id, fullPath, storageLimitBytes: limit }: Namespace): Promise<Quota | null> {
  return limit === null ? null : { fullPath, limit, used: (await usageAt(id)).used };
}

/** Of a group or project, or of the whole instance if `ref` is null. */
export async function getStorage(caller: Caller, ref: NamespaceRef | null): Promise<StorageView> {
  if (!ref) {
    authorizeOnInstance(caller, 'storage:read-all');
    return { ...(await usageAt(undefined)), quota: null };
  }
  const { namespace } = await authorizeUser(caller, 'storage:read', ref);
  const topLevel = await findNamespace({ kind: 'group', id: topLevelIdOf(namespace) });
  return { ...(await usageAt(namespace.id)), quota: topLevel ? await quotaOf(topLevel) : null };
}

async function projectsToList(caller: Caller, group: NamespaceRef | null): Promise<Prisma.Sql> {
  if (!group) {
    authorizeOnInstance(caller, 'storage:read-all');
    return sql`n.deleted_at IS NULL`;
  }
  const { namespace, user, action } = await authorizeUser(caller, 'storage:read', group);
  const denied = (await deniedBelow(user, action, namespace.id)).map(({ id }) => id);
  return sql`n.ancestor_ids @> ARRAY[${namespace.id}::int] AND n.id <> ALL(${denied}::int[])`;
}

/** The projects below a group, or all if it is null. The largest come first. */
export async function listProjectUsage(
  caller: Caller,
  group: NamespaceRef | null,
  query: PageRequest,
): Promise<Page<ProjectUsage>> {
  const where = sql`n.kind = 'project' AND ${await projectsToList(caller, group)}`;
  const page = await paginate(
    query,
    async () =>
      (
        await db().$queryRaw<
          [{ total: number }]
        >`SELECT count(*)::int AS total FROM namespaces n WHERE ${where}`
      )[0].total,
    ({ skip, take }) => db().$queryRaw<{ id: number; fullPath: string; sums: Partial<BytesByKind> | null }[]>`
      SELECT id, full_path AS "fullPath", (
        SELECT json_object_agg(kind, bytes)
        FROM (SELECT kind, sum(bytes) AS bytes FROM ${rawSql(KEPT_BYTES)} kept WHERE namespace_id = largest.id GROUP BY 1) kinds) AS sums
      FROM (
        SELECT n.id, full_path, coalesce(sum(bytes), 0) AS used
        FROM namespaces n LEFT JOIN ${rawSql(KEPT_BYTES)} kept ON namespace_id = n.id AND ${rawSql(IS_COUNTED)}
        WHERE ${where} GROUP BY n.id ORDER BY used DESC, n.id LIMIT ${take} OFFSET ${skip}) largest
      ORDER BY used DESC, id`,
  );
  return mapPage(page, ({ id, fullPath, sums }) => ({ id, fullPath, ...usageOf(sums) }));
}

/** The user's own groups that are near their limit, or at it. */
export async function listFullGroups(caller: Caller): Promise<Quota[]> {
  const { user } = authorizeOnInstance(caller, 'notice:read');
  const groups = await db().namespace.findMany({
    where: { ...(await managedBy(user, 'namespace:update')), storageWarnedAt: { not: null } },
    orderBy: { storageWarnedAt: 'desc' },
    take: DEFAULT_PER_PAGE,
  });
  const quotas = await Promise.all(groups.map(quotaOf));
  return quotas.flatMap((quota) => (quota && quota.used >= quota.limit * WARNING_SHARE ? quota : []));
}
