import { db, sql, type Prisma } from '@/platform/database/client';
import type { UserCaller } from '../access/caller';
import { narrowByExternalAuthorization } from '../access/external';
import { whereReached } from '../access/reach';
import { NOT_DELETED } from '../namespace-tree/subtree';
import { ROLES } from '../roles';

/** What a viewer may know of the groups and projects that a token's activity names. */
export interface Visibility {
  paths: Map<number, string>;
  /** Those that the viewer cannot see, or that are gone. */
  hiddenIds: number[];
  /** A row's artifact as JSON. A refused request's is only what the client asked for, and so gives nothing away. */
  artifact: Prisma.Sql;
}

/** A loose index scan: jumps from one id to the next, where DISTINCT would read every row. */
async function namespacesNamedBy(tokenId: number): Promise<number[]> {
  const rows = await db().$queryRaw<{ id: number }[]>`
    WITH RECURSIVE named (id) AS (
      SELECT 0 UNION ALL
      SELECT (SELECT min(namespace_id) FROM token_activity WHERE token_id = ${tokenId} AND namespace_id > id) FROM named WHERE id IS NOT NULL)
    SELECT id FROM named WHERE id > 0`;
  return rows.map(({ id }) => id);
}

export async function visibilityFor(viewer: UserCaller, tokenId: number): Promise<Visibility> {
  const named = await namespacesNamedBy(tokenId);
  const where = { AND: [{ id: { in: named } }, await whereReached(viewer, ROLES.guest)] };
  const visible = await db().namespace.findMany({
    where: await narrowByExternalAuthorization(viewer.user, 'namespace:read', where),
    select: { id: true, fullPath: true },
  });
  const paths = new Map(visible.map(({ id, fullPath }) => [id, fullPath]));
  const hiddenIds = named.filter((id) => !paths.has(id));
  // What was read from a project that has been deleted since is still evidence.
  const withheld = await db().namespace.findMany({
    where: { id: { in: hiddenIds }, ...NOT_DELETED },
    select: { id: true },
  });
  const artifact = sql`
    CASE WHEN artifact_name IS NOT NULL AND (reason IS NOT NULL OR namespace_id IS NULL OR namespace_id <> ALL(${withheld.map(({ id }) => id)}::int[]))
      THEN jsonb_strip_nulls(jsonb_build_object('type', artifact_type, 'name', artifact_name, 'version', artifact_version)) END`;
  return { paths, hiddenIds, artifact };
}
