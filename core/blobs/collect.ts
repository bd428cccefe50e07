import { discardStaged, removeBlob, staleStagedIds } from '@/platform/blobs/store';
import { db } from '@/platform/database/client';
import type { ScheduledJob } from '@/platform/jobs';
import { log } from '@/platform/log';
import { releaseUnusedImageContent } from '../images/release';
import { DAY_MS } from '../input/expiry';
import { expireProxyCaches } from '../proxy/expire';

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
  for (const { digest } of candidates) {
    // The file goes while the row is locked, so that an upload of the same bytes waits and then puts it back.
    await db().$transaction(async (transaction) => {
      await transaction.$executeRaw`SELECT 1 FROM blobs WHERE digest = ${digest} FOR UPDATE`;
      const { count } = await transaction.blob.deleteMany({ where: { ...garbage, digest } });
      if (count > 0) await removeBlob(digest);
    });
  }
  return candidates.length;
}

async function collectGarbage(): Promise<void> {
  const abandonedBefore = new Date(Date.now() - DAY_MS);
  await releaseUnusedImageContent(abandonedBefore);
  await expireProxyCaches();

  for await (const id of staleStagedIds(abandonedBefore)) {
    if ((await db().imageUpload.count({ where: { chunkIds: { has: id } } })) === 0) await discardStaged(id);
  }
  let blobs = 0;
  for (let removed = BATCH; removed === BATCH; blobs += removed) removed = await removeUnreferencedBatch();
  log().info({ blobs }, 'collected garbage');
}

export const GARBAGE_COLLECTION: ScheduledJob = {
  name: 'collect-garbage',
  schedule: '17 * * * *',
  run: collectGarbage,
};
