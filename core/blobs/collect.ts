import { discardStaged, removeBlob, staleStagedIds, type Staging } from '@/platform/blobs/store';
import { db } from '@/platform/database/client';
import { ago, DAY_MS, HOUR_MS } from '../time';
import { mayRemove, REMOVAL_TRANSACTION } from './removal-lock';

const BLOB_GRACE_MS = HOUR_MS;
const BATCH = 200;

async function removeUnreferencedBatch(): Promise<number> {
  const garbage = {
    touchedAt: { lt: ago(BLOB_GRACE_MS) },
    imageBlobs: { none: {} },
    proxyBlobs: { none: {} },
    packageFiles: { none: {} },
    lfsObjects: { none: {} },
    trashRows: { none: {} },
  };
  const candidates = await db().blob.findMany({ where: garbage, select: { digest: true }, take: BATCH });
  for (const [done, { digest }] of candidates.entries()) {
    // Delete the file under the row lock, so that a concurrent upload of the same bytes waits and then stores it again.
    const gotLock = await db().$transaction(async (transaction) => {
      if (!(await mayRemove(transaction))) return false;
      await transaction.$executeRaw`SELECT 1 FROM blobs WHERE digest = ${digest} FOR UPDATE`;
      const { count } = await transaction.blob.deleteMany({ where: { ...garbage, digest } });
      if (count > 0) await removeBlob(digest);
      return true;
    }, REMOVAL_TRANSACTION);
    if (!gotLock) return done;
  }
  return candidates.length;
}

/** Returns how many it removed. */
export async function removeUnreferencedBlobs(): Promise<number> {
  let total = 0;
  let removed: number;
  do {
    removed = await removeUnreferencedBatch();
    total += removed;
  } while (removed === BATCH);
  return total;
}

export async function discardAbandoned(staging: Staging): Promise<void> {
  for await (const id of staleStagedIds(ago(DAY_MS), staging)) {
    if ((await db().imageUpload.count({ where: { chunkIds: { has: id } } })) === 0)
      await discardStaged(id, staging);
  }
}
