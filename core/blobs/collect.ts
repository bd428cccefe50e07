import { discardStaged, removeBlob, staleStagedIds } from '@/platform/blobs/store';
import { db } from '@/platform/database/client';
import type { ScheduledJob } from '@/platform/jobs';
import { log } from '@/platform/log';
import type { Chore } from '@/platform/repeat';
import { releaseUnusedImageContent } from '../images/release';
import { DAY_MS } from '../input/expiry';
import { expireProxyCaches } from '../proxy/expire';
import { removeDeletedRepositories } from '../repositories/removal';
import { mayRemove } from './removal-lock';

const BLOB_GRACE_MS = 60 * 60 * 1000;
const BATCH = 200;

/** Returns how many it removed. */
async function removeUnreferencedBatch(): Promise<number> {
  const garbage = {
    touchedAt: { lt: new Date(Date.now() - BLOB_GRACE_MS) },
    imageBlobs: { none: {} },
    proxyBlobs: { none: {} },
    packageFiles: { none: {} },
    lfsObjects: { none: {} },
  };
  const candidates = await db().blob.findMany({ where: garbage, select: { digest: true }, take: BATCH });
  for (const [done, { digest }] of candidates.entries()) {
    // The file goes while the row is locked, so that an upload of the same bytes waits and then puts it back.
    const went = await db().$transaction(async (transaction) => {
      if (!(await mayRemove(transaction))) return false;
      await transaction.$executeRaw`SELECT 1 FROM blobs WHERE digest = ${digest} FOR UPDATE`;
      const { count } = await transaction.blob.deleteMany({ where: { ...garbage, digest } });
      if (count > 0) await removeBlob(digest);
      return true;
    });
    if (!went) return done;
  }
  return candidates.length;
}

async function discardAbandoned(shared: boolean): Promise<void> {
  for await (const id of staleStagedIds(new Date(Date.now() - DAY_MS), shared)) {
    if ((await db().imageUpload.count({ where: { chunkIds: { has: id } } })) === 0)
      await discardStaged(id, shared);
  }
}

async function collectGarbage(): Promise<void> {
  const abandonedBefore = new Date(Date.now() - DAY_MS);
  await releaseUnusedImageContent(abandonedBefore);
  await expireProxyCaches();

  await discardAbandoned(true);
  await removeDeletedRepositories();
  let blobs = 0;
  for (let removed = BATCH; removed === BATCH; blobs += removed) removed = await removeUnreferencedBatch();
  log().info({ blobs }, 'collected garbage');
}

export const GARBAGE_COLLECTION: ScheduledJob = {
  name: 'collect-garbage',
  schedule: '17 * * * *',
  run: collectGarbage,
};

/** Beside a bucket, what a killed node had staged is on a disk that only that node sees. */
export const SCRATCH_CLEANING: Chore = {
  name: 'clean-scratch',
  everyMs: BLOB_GRACE_MS,
  run: async (stopping) => (stopping.aborted ? undefined : discardAbandoned(false)),
};
