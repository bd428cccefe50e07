import { db, sql } from '@/platform/database/client';
import { whereMember } from '../access/access-level';
import { authorizeUser } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { narrowedByService } from '../access/external';
import { ROLES } from '../access/roles';
import { DAY_MS, isoDate } from '../input/expiry';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import type { NamespaceRef } from '../namespaces/ref';
import { loadHeldToken } from '../tokens/find';
import type { Attempt, Tally } from './terms';

const CHART_DAYS = 30;
const MAX_OLD_SECRET_USERS = 20;

export interface ActivityView extends Omit<Attempt, 'namespaceId' | 'oldGeneration'>, Tally {
  oldSecret: boolean;
  /** The project or group. Null if there was none, or the viewer cannot see it. */
  path: string | null;
}

export interface ActivitySummary {
  days: { date: string; allowed: number; refused: number }[];
  unusedScopes: string[];
  /** Who has been let in with an old secret that still works, the latest first. */
  oldSecretUsers: { address: string | null; client: string | null; lastAt: Date | null }[];
}

async function pathsVisibleTo(user: UserIdentity, tokenId: number): Promise<Map<number, string>> {
  const named = await db().tokenActivity.groupBy({ by: ['namespaceId'], where: { tokenId } });
  const among = { id: { in: named.flatMap(({ namespaceId }) => namespaceId ?? []) } };
  const where = { AND: [among, user.isAdmin ? {} : await whereMember(user, ROLES.guest)] };
  const visible = await db().namespace.findMany({
    where: await narrowedByService(user, 'namespace:read', where),
    select: { id: true, fullPath: true },
  });
  return new Map(visible.map(({ id, fullPath }) => [id, fullPath]));
}

/** The latest first. */
export async function listActivity(
  caller: Caller,
  holder: NamespaceRef,
  tokenId: number,
  query: PageRequest & { refusedOnly?: boolean },
): Promise<Page<ActivityView>> {
  const { namespace, user } = await authorizeUser(caller, 'deploy-token:watch', holder);
  const { id } = await loadHeldToken(namespace.id, tokenId);
  const paths = await pathsVisibleTo(user, id);
  // Hidden projects are folded with those that do not exist, or the rows would tell the two apart.
  const folded = sql`
    SELECT CASE WHEN namespace_id = ANY(${[...paths.keys()]}::int[]) THEN namespace_id END AS "namespaceId",
      service, action, address, client, reason, scope, old_generation IS NOT NULL AS "oldSecret",
      sum(count)::int AS count, min(first_at) AS "firstAt", max(last_at) AS "lastAt"
    FROM token_activity WHERE token_id = ${id} AND (reason IS NOT NULL OR ${!query.refusedOnly})
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, date_trunc('hour', first_at)`;
  const page = await paginate(
    query,
    async () =>
      (await db().$queryRaw<[{ total: number }]>`SELECT count(*)::int AS total FROM (${folded}) folded`)[0]
        .total,
    ({ skip, take }) =>
      db().$queryRaw<
        (Omit<ActivityView, 'path'> & Pick<Attempt, 'namespaceId'>)[]
      >`${folded} ORDER BY "lastAt" DESC, 1, 2, 3, 4, 5, 6 LIMIT ${take} OFFSET ${skip}`,
  );
  return mapPage(page, ({ namespaceId, ...row }) => ({ ...row, path: paths.get(namespaceId ?? 0) ?? null }));
}

export async function summariseActivity(
  caller: Caller,
  holder: NamespaceRef,
  tokenId: number,
): Promise<ActivitySummary> {
  const { namespace } = await authorizeUser(caller, 'deploy-token:watch', holder);
  const { id, scopes, usedScopes } = await loadHeldToken(namespace.id, tokenId);
  const alive = await db().retiredSecret.findMany({
    where: { tokenId: id, endsAt: { gt: new Date() } },
    select: { generation: true },
  });
  const dates = Array.from({ length: CHART_DAYS }, (_, index) =>
    isoDate(new Date(Date.now() - (CHART_DAYS - 1 - index) * DAY_MS)),
  );
  const [counted, users] = await Promise.all([
    db().$queryRaw<ActivitySummary['days']>`
      SELECT to_char(first_at, 'YYYY-MM-DD') AS date,
        coalesce(sum(count) FILTER (WHERE reason IS NULL), 0)::float8 AS allowed,
        coalesce(sum(count) FILTER (WHERE reason IS NOT NULL), 0)::float8 AS refused
      FROM token_activity WHERE token_id = ${id} AND first_at >= ${dates[0]}::timestamp GROUP BY 1`,
    db().tokenActivity.groupBy({
      by: ['address', 'client'],
      where: { tokenId: id, reason: null, oldGeneration: { in: alive.map(({ generation }) => generation) } },
      _max: { lastAt: true },
      orderBy: { _max: { lastAt: 'desc' } },
      take: MAX_OLD_SECRET_USERS,
    }),
  ]);
  return {
    days: dates.map((date) => counted.find((day) => day.date === date) ?? { date, allowed: 0, refused: 0 }),
    unusedScopes: scopes.filter((scope) => !usedScopes.includes(scope)),
    oldSecretUsers: users.map(({ address, client, _max }) => ({ address, client, lastAt: _max.lastAt })),
  };
}
