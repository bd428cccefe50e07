import type { Namespace } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import { rejected } from '../errors';
import { MEGABYTE } from '../input/size-limit';
import { topLevelIdOf } from '../namespace-tree/subtree';
import { inBinaryUnits } from './kinds';
import { IS_COUNTED, KEPT_BYTES } from './totals';

/** What does not count towards a limit may take as much again, and at least this. */
const LEAST_ROOM_UNCOUNTED = 10 * 1024 * MEGABYTE;

type Place = Pick<Namespace, 'id' | 'ancestorIds'>;

const findQuota = lookup<
  { id: number },
  Record<'limit' | 'used' | 'uploads' | 'deleted', number> & { path: string }
>(
  { id: 'int' },
  `SELECT full_path AS path, storage_limit_bytes AS "limit", used, deleted + (
     WITH RECURSIVE gone (id) AS (
       SELECT top.id
       UNION SELECT namespace_id FROM gone, deletions JOIN namespaces parent ON parent.id = deletions.parent_id
       WHERE gone.id = ANY(parent.ancestor_ids || parent.id))
     SELECT coalesce(sum(bytes), 0)::float8 FROM gone JOIN namespaces n ON n.id = gone.id OR n.ancestor_ids @> ARRAY[gone.id]
     JOIN ${KEPT_BYTES} kept ON namespace_id = n.id WHERE gone.id <> top.id) AS deleted, uploads + (
     SELECT coalesce(sum(u.size), 0)::float8 FROM image_uploads u JOIN images i ON i.id = image_id JOIN namespaces n ON n.id = project_id
     WHERE n.ancestor_ids[1] = top.id) AS uploads
   FROM (SELECT * FROM namespaces WHERE id = asked.id AND storage_limit_bytes IS NOT NULL OFFSET 0) top, LATERAL (
     SELECT coalesce(sum(bytes) FILTER (WHERE ${IS_COUNTED}), 0)::float8 AS used,
       coalesce(sum(bytes) FILTER (WHERE kept.kind = 'uploads'), 0)::float8 AS uploads,
       coalesce(sum(bytes) FILTER (WHERE kept.kind = 'deleted'), 0)::float8 AS deleted
     FROM namespaces n JOIN ${KEPT_BYTES} kept ON namespace_id = n.id WHERE n.ancestor_ids @> ARRAY[top.id]) totals`,
);

export function roomUncounted(limit: number): number {
  return Math.max(limit, LEAST_ROOM_UNCOUNTED);
}

/** Why nothing more can be stored in a project, if that is so, in one line of ASCII. */
export async function lackOfRoom(place: Place, { isUpload = false } = {}): Promise<string | undefined> {
  const quota = await findQuota({ id: topLevelIdOf(place) });
  if (!quota) return undefined;
  const { path, limit, used, uploads, deleted } = quota;
  const uncounted = roomUncounted(limit);
  if (used >= limit)
    return `The group ${path} has reached its storage limit of ${inBinaryUnits(limit)}. Delete something, or ask an administrator to raise the limit.`;
  if (used + deleted >= limit + uncounted)
    return `The group ${path} has a storage limit, and too much in the trash. An Owner can remove some of that for good.`;
  if (isUpload && uploads >= uncounted)
    return `The group ${path} has a storage limit, and too many layers of unfinished pushes. They are removed after a day.`;
  return undefined;
}

export async function requireRoom(...request: Parameters<typeof lackOfRoom>): Promise<void> {
  const reason = await lackOfRoom(...request);
  if (reason) throw rejected('over-quota', reason);
}
