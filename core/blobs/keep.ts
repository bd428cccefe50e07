import { createHash } from 'node:crypto';
import { readSmallBlob, SMALL_BLOB_BYTES } from '@/platform/blobs/small-blobs';
import {
  commitStaged,
  discardStaged,
  readBlob,
  readBlobReusingBuffer,
  readStaged,
  signedBlobUrl,
  type StagedBlob,
} from '@/platform/blobs/store';
import { config } from '@/platform/config/config';
import { statement } from '@/platform/database/lookup';
import type { ByteRange, Bytes } from '@/platform/io/bytes';
import { rejected } from '../errors';

const TOUCH_INTERVAL_MS = 10 * 60 * 1000;

/** A blob that the caller has been allowed to read. */
export interface ReadableBlob {
  digest: string;
  size: number;
  read: (range?: ByteRange) => Bytes;
  /** A faster `read`, for sending: one buffer, or chunks in a reused buffer, each valid only until the next is read. */
  open?: (range?: ByteRange) => Promise<Buffer> | Bytes;
  /** Only for a blob that the operator wants clients to fetch from the bucket. */
  signedUrl?: (disposition: string) => Promise<string | undefined>;
}

export function readable({ digest, size }: { digest: string; size: bigint | number }): ReadableBlob {
  return {
    digest,
    size: Number(size),
    read: (range) => readBlob(digest, range),
    open: (range) =>
      !range && size <= SMALL_BLOB_BYTES ? readSmallBlob(digest) : readBlobReusingBuffer(digest, range),
    signedUrl:
      size >= (config().s3?.redirectFromBytes ?? Infinity)
        ? (disposition) => signedBlobUrl(digest, disposition)
        : undefined,
  };
}

/** The store is keyed by SHA-256, so a SHA-512 digest, which is rare, costs a second read. */
async function sha512Of({ id, staging }: StagedBlob): Promise<string> {
  const hash = createHash('sha512');
  for await (const chunk of readStaged(id, staging)) hash.update(chunk);
  return `sha512:${hash.digest('hex')}`;
}

const touchBlob = statement(
  'INSERT INTO blobs (digest, size, touched_at) VALUES ($1, $2, $3) ON CONFLICT (digest) DO UPDATE SET touched_at = excluded.touched_at',
);

/**
 * Commits staged bytes to the store if they match the expected digest, and otherwise discards them. The caller has an
 * hour to reference the blob before it can be garbage-collected.
 */
export async function keepBlob(staged: StagedBlob, expectedDigest: string = staged.digest): Promise<void> {
  const { id, digest, size, staging } = staged;
  try {
    const actual = expectedDigest.startsWith('sha512:') ? await sha512Of(staged) : digest;
    if (actual !== expectedDigest)
      throw rejected('bad-digest', `The content has the digest ${actual}, not ${expectedDigest}.`);
    // Upsert the row first: this waits for a garbage collection that is removing the same blob, and holds off the next.
    await touchBlob(digest, size, new Date().toISOString());
    await commitStaged(staged);
  } catch (error) {
    await discardStaged(id, staging);
    throw error;
  }
}

/** Reads refresh `touchedAt` at most once per interval, so that they seldom write. */
export function needsTouch({ touchedAt }: { touchedAt: Date }): boolean {
  return Date.now() - touchedAt.getTime() > TOUCH_INTERVAL_MS;
}
