import { createHash, randomUUID } from 'node:crypto';
import { dirname, join } from 'node:path';
import type { ByteRange, Bytes } from '../io/bytes';
import { errorCode } from '../runtime/errors';
import { makeFolder, writeNewFile } from '../io/files';
import { countDiscardedBytes } from '../runtime/minor-gc';
import { localStore, sharedStore } from './backends';
import type { ObjectStore } from './object-store';

const STAGING = 'staging';
/** Long enough for a client to follow a redirect, and short because a revoke cannot end it. */
const SIGNED_URL_SECONDS = 60;

/** Every node can read 'shared' staging. 'local' staging is a file on this node. */
export type Staging = 'shared' | 'local';

/** Bytes that are stored, but that nothing can ask for by digest until they are committed. */
export interface StagedBlob {
  id: string;
  digest: string;
  size: number;
  staging: Staging;
}

export function digestOf(content: Uint8Array, algorithm = 'sha256'): string {
  return `${algorithm}:${createHash(algorithm).update(content).digest('hex')}`;
}

function stagedKey(id: string): string {
  return `${STAGING}/${id}`;
}

export function stagedPath(id: string): string {
  return join(localStore().location, stagedKey(id));
}

function blobKey(digest: string): string {
  const hex = /^sha256:([0-9a-f]{64})$/.exec(digest)?.[1];
  if (!hex) throw new Error('A blob is named by its SHA-256');
  return `sha256/${hex.slice(0, 2)}/${hex}`;
}

async function storeFor(staging: Staging): Promise<ObjectStore> {
  return staging === 'shared' ? sharedStore() : localStore();
}

async function stage(
  source: Bytes,
  staging: Staging,
  write: (id: string, bytes: Bytes) => Promise<void>,
): Promise<StagedBlob> {
  const id = randomUUID();
  const hash = createHash('sha256');
  let size = 0;

  async function* hashed(): Bytes {
    for await (const chunk of source) {
      hash.update(chunk);
      size += chunk.length;
      countDiscardedBytes(chunk.length);
      yield chunk;
    }
  }

  await write(id, hashed());
  return { id, digest: `sha256:${hash.digest('hex')}`, size, staging };
}

/**
 * Writes a stream to this node's disk, hashing it on the way, for callers that need a file. An error leaves nothing
 * behind. `onProgress` is told how many bytes can be read so far.
 */
export function stageBlob(
  source: Bytes,
  onProgress?: (id: string, readable: number) => void,
): Promise<StagedBlob> {
  return stage(source, 'local', async (id, bytes) => {
    await makeFolder(dirname(stagedPath(id)));
    await writeNewFile(stagedPath(id), bytes, (readable) => onProgress?.(id, readable));
  });
}

/** Streams straight to shared storage, durably, so that any node can continue the upload. */
export async function stageShared(source: Bytes): Promise<StagedBlob> {
  const store = await sharedStore();
  return stage(source, 'shared', (id, bytes) => store.write(stagedKey(id), bytes));
}

export async function discardStaged(id: string, staging: Staging): Promise<void> {
  await (await storeFor(staging)).remove(stagedKey(id));
}

/** Durable once it returns. */
export async function commitStaged({ id, digest, staging }: StagedBlob): Promise<void> {
  const store = await sharedStore();
  await (staging === 'shared'
    ? store.move(stagedKey(id), blobKey(digest))
    : store.moveIn(stagedPath(id), blobKey(digest)));
}

export async function* readStaged(id: string, staging: Staging, range?: ByteRange): Bytes {
  yield* (await storeFor(staging)).read(stagedKey(id), range);
}

export async function* readBlob(digest: string, range?: ByteRange): Bytes {
  yield* (await sharedStore()).read(blobKey(digest), range);
}

/** Like `readBlob`, but may reuse one buffer: a chunk is valid only until the next is read. */
export async function* readBlobReusingBuffer(digest: string, range?: ByteRange): Bytes {
  yield* (await sharedStore()).readReusingBuffer(blobKey(digest), range);
}

/** Where a client can fetch the blob without this server, if it is in a bucket. */
export async function signedBlobUrl(digest: string, disposition: string): Promise<string | undefined> {
  return (await sharedStore()).signedUrl?.(blobKey(digest), SIGNED_URL_SECONDS, disposition);
}

export async function hasBlob(digest: string): Promise<boolean> {
  return (await (await sharedStore()).sizeOf(blobKey(digest))) !== undefined;
}

export async function holdsBlobs(): Promise<boolean> {
  const keys = (await sharedStore()).list('sha256')[Symbol.asyncIterator]();
  const { done } = await keys.next();
  await keys.return?.();
  return !done;
}

/** Reads a whole blob. Says what is wrong with it, if anything. */
export async function findBlobDamage(
  digest: string,
  onBytes?: (count: number) => void,
): Promise<'missing' | 'damaged' | undefined> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of readBlobReusingBuffer(digest)) {
      hash.update(chunk);
      onBytes?.(chunk.length);
    }
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return 'missing';
    if (errorCode(error) === 'EIO') return 'damaged';
    throw error;
  }
  return `sha256:${hash.digest('hex')}` === digest ? undefined : 'damaged';
}

export async function removeBlob(digest: string): Promise<void> {
  await (await sharedStore()).remove(blobKey(digest));
}

/** What is staged, and has not been written to since `cutoff`. */
export async function* staleStagedIds(cutoff: Date, staging: Staging): AsyncGenerator<string> {
  for await (const { key, modifiedAt } of (await storeFor(staging)).list(STAGING)) {
    if (modifiedAt < cutoff) yield key.slice(stagedKey('').length);
  }
}
