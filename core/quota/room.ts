import type { Namespace } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import { rejected } from '../errors';
import { MEGABYTE } from '../input/size-limit';
import { topLevelIdOf } from '../namespace-tree/subtree';
import { inBinaryUnits } from './kinds';
import { IS_COUNTED, KEPT_BYTES } from './totals';

/** Blobs that await a manifest do not count, so that a push which has begun can end. They have this bound instead. */
const LEAST_ROOM_FOR_UPLOADS = 10 * 1024 * MEGABYTE;

type Place = Pick<Namespace, 'id' | 'ancestorIds'>;

const findQuota = lookup<{ id: number }, { path: string; limit: number; used: number; uploads: number }>(
  { id: 'int' },
  `SELECT full_path AS path, storage_limit_bytes AS "limit", used, uploads
   FROM (SELECT * FROM namespaces WHERE id = asked.id AND storage_limit_bytes IS NOT NULL OFFSET 0) top, LATERAL (
     SELECT coalesce(sum(bytes) FILTER (WHERE ${IS_COUNTED}), 0)::float8 AS used,
       coalesce(sum(bytes) FILTER (WHERE kept.kind = 'uploads'), 0)::float8 AS uploads
     FROM namespaces n JOIN ${KEPT_BYTES} kept ON namespace_id = n.id WHERE n.ancestor_ids @> ARRAY[top.id]) totals`,
);

/** Why nothing more can be stored in a project, if that is so, in one line of ASCII. */
export async function lackOfRoom(place: Place, { isUpload = false } = {}): Promise<string | undefined> {
  const quota = await findQuota({ id: topLevelIdOf(place) });
  if (!quota) return undefined;
  const { path, limit, used, uploads } = quota;
  if (used >= limit)
    return `The group ${path} has reached its storage limit of ${inBinaryUnits(limit)}. Delete something, or ask an administrator to raise the limit.`;
  if (isUpload && uploads >= Math.max(limit, LEAST_ROOM_FOR_UPLOADS))
    return `The group ${path} has a storage limit, and too many layers of unfinished pushes. They are removed after a day.`;
  return undefined;
}

export async function requireRoom(...request: Parameters<typeof lackOfRoom>): Promise<void> {
  const reason = await lackOfRoom(...request);
  if (reason) throw rejected('over-quota', reason);
}
