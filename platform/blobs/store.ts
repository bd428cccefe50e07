import { createHash, randomUUID } from 'node:crypto';
import { dirname, join } from 'node:path';
import { errorCode } from '../errors';
import { makeFolder, sync, writeNewFile } from '../files';
import { noteSpentBuffer } from '../young-garbage';
import { localStore, sharedStore } from './backends';
import type { ByteRange, Bytes } from './object-store';

export type { ByteRange, Bytes };

const STAGING = 'staging';

/** Bytes that are stored, but that nothing can ask for by digest until they are committed. */
export interface StagedBlob {
  id: string;
  digest: string;
  size: number;
  /** Every node can read it. Otherwise it is a file of this node's. */
  shared?: boolean;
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

async function stage(source: Bytes, write: (id: string, bytes: Bytes) => Promise<void>): Promise<StagedBlob> {
  const id = randomUUID();
  const hash = createHash('sha256');
  let size = 0;

  async function* hashed(): Bytes {
    for await (const chunk of source) {
      hash.update(chunk);
      size += chunk.length;
      noteSpentBuffer(chunk.length);
      yield chunk;
    }
  }

  await write(id, hashed());
  return { id, digest: `sha256:${hash.digest('hex')}`, size };
}

/**
 * Writes a stream to this node's disk, hashing it on the way, for whoever has to read it as a file.
 * A failure leaves nothing behind. `onProgress` hears how much of the file can be read.
 */
export function stageBlob(
  source: Bytes,
  onProgress?: (id: string, readable: number) => void,
): Promise<StagedBlob> {
  return stage(source, async (id, bytes) => {
    await makeFolder(dirname(stagedPath(id)));
    await writeNewFile(stagedPath(id), bytes, (readable) => onProgress?.(id, readable));
  });
}

/** Streams straight to where every node can go on with it, even after a power cut. */
export async function stageShared(source: Bytes): Promise<StagedBlob> {
  const store = await sharedStore();
  return { ...(await stage(source, (id, bytes) => store.write(stagedKey(id), bytes))), shared: true };
}

/** Makes this node's staged files survive a power cut. */
export function persistStaged(): Promise<void> {
  return sync(stagedPath(''));
}

export async function discardStaged(id: string, shared = false): Promise<void> {
  await (shared ? await sharedStore() : localStore()).remove(stagedKey(id));
}

/** Durable once it returns. */
export async function commitStaged({ id, digest, shared }: StagedBlob): Promise<void> {
  const store = await sharedStore();
  await (shared ? store.move(stagedKey(id), blobKey(digest)) : store.moveIn(stagedPath(id), blobKey(digest)));
}

async function* readShared(key: string, range?: ByteRange): Bytes {
  yield* (await sharedStore()).read(key, range);
}

export function readStaged(id: string, range?: ByteRange, shared = false): Bytes {
  return shared ? readShared(stagedKey(id), range) : localStore().read(stagedKey(id), range);
}

export function readBlob(digest: string, range?: ByteRange): Bytes {
  return readShared(blobKey(digest), range);
}

/** `readBlob`, where a chunk lasts only until the next is asked for. */
export async function* lendBlob(digest: string, range?: ByteRange): Bytes {
  yield* (await sharedStore()).lend(blobKey(digest), range);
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
export async function faultOfBlob(
  digest: string,
  onBytes?: (count: number) => void,
): Promise<'missing' | 'damaged' | undefined> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of lendBlob(digest)) {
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
export async function* staleStagedIds(cutoff: Date, shared = false): AsyncGenerator<string> {
  for await (const { key, modifiedAt } of (shared ? await sharedStore() : localStore()).list(STAGING)) {
    if (modifiedAt < cutoff) yield key.slice(stagedKey('').length);
  }
}
