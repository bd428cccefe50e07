import {
  commitStaged,
  discardStaged,
  readBlob,
  type ByteRange,
  type Bytes,
  type StagedBlob,
} from '@/platform/blobs/store';
import { db } from '@/platform/database/client';
import { rejected } from '../errors';

const TOUCH_INTERVAL_MS = 10 * 60 * 1000;

/** A blob that the caller has been allowed to read. */
export interface ReadableBlob {
  digest: string;
  size: number;
  read: (range?: ByteRange) => Bytes;
}

export function readable({ digest, size }: { digest: string; size: bigint | number }): ReadableBlob {
  return { digest, size: Number(size), read: (range) => readBlob(digest, range) };
}

/**
 * Moves staged bytes into the store, if they are what they were said to be, and otherwise discards them.
 * The caller has an hour to refer to the blob before it counts as garbage.
 */
export async function keepBlob(staged: StagedBlob, expectedDigest: string = staged.digest): Promise<void> {
  const { id, digest, size } = staged;
  try {
    if (digest !== expectedDigest)
      throw rejected('bad-digest', `The content has the digest ${digest}, not ${expectedDigest}.`);
    // The row comes first: this waits for a collection that is removing the same blob, and holds off the next.
    const touchedAt = new Date();
    await db().blob.upsert({ where: { digest }, create: { digest, size, touchedAt }, update: { touchedAt } });
    await commitStaged(staged);
  } catch (error) {
    await discardStaged(id);
    throw error;
  }
}

/** Reads renew what they use, but only now and then, so that they seldom write. */
export function needsTouch({ touchedAt }: { touchedAt: Date }): boolean {
  return Date.now() - touchedAt.getTime() > TOUCH_INTERVAL_MS;
}
