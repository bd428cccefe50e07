// When each manifest was last pulled. A pull only notes it in memory, and at most once a minute.
import { LRUCache } from 'lru-cache';
import type { PeriodicTask } from '@/platform/background/periodic-tasks';
import { db } from '@/platform/database/client';
import { processWide } from '@/platform/runtime/process-wide';
import type { ImageKey } from './open';
import { writeTokenPulls } from './token-pulls';

const MAX_PENDING = 20_000;

type Pull = ImageKey & { digest: string; at: Date };

const noted = new LRUCache<string, true>({ max: MAX_PENDING, ttl: 60_000 });

/** Shared with the console's copy of this module, which flushes it before it runs retention. */
function buffer(): { pending: Pull[] } {
  return processWide('last-pulls', () => ({ pending: [] }));
}

export function notePull({ projectId, suffix }: ImageKey, digest: string): void {
  const key = `${projectId}${suffix} ${digest}`;
  const { pending } = buffer();
  if (noted.has(key) || pending.length >= MAX_PENDING) return;
  noted.set(key, true);
  pending.push({ projectId, suffix, digest, at: new Date() });
}

/** Returns the pulls whose rows a push or a deletion has locked, so that this never waits for one. */
async function writePulls(pulls: Pull[]): Promise<Pull[]> {
  return db().$queryRaw<Pull[]>`
    WITH given AS (
      SELECT pull.*, i.id AS image_id
      FROM jsonb_to_recordset(${JSON.stringify(pulls)}::jsonb) AS pull ("projectId" int, suffix text, digest text, at timestamp)
      JOIN images i ON i.project_id = pull."projectId" AND i.suffix = pull.suffix
      JOIN image_manifests m ON m.image_id = i.id AND m.digest = pull.digest),
    free AS (SELECT given.* FROM given JOIN image_manifests m USING (image_id, digest) FOR NO KEY UPDATE OF m SKIP LOCKED),
    written AS (
      UPDATE image_manifests m SET pulled_at = GREATEST(pulled_at, at) FROM free WHERE m.image_id = free.image_id AND m.digest = free.digest)
    SELECT "projectId", suffix, digest, at FROM (SELECT * FROM given EXCEPT SELECT * FROM free) locked`;
}

/** Writes all that this node has noted. */
export async function flushPulls(): Promise<void> {
  let unwritten = buffer().pending.splice(0);
  try {
    if (unwritten.length > 0) unwritten = await writePulls(unwritten);
  } finally {
    buffer().pending = [...unwritten, ...buffer().pending].slice(-MAX_PENDING);
  }
  await writeTokenPulls();
}

export const LAST_PULL_WRITES: PeriodicTask = { name: 'write-last-pulls', everyMs: 1000, run: flushPulls };
