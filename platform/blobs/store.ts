import { createHash, randomUUID } from 'node:crypto';
import { mkdir, open, opendir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { config } from '../config/config';

const READ_BYTES = 256 * 1024;
const WRITE_BUFFER_BYTES = 1024 * 1024;

export type Bytes = AsyncIterable<Uint8Array>;

/** Inclusive at both ends, as in HTTP. */
export interface ByteRange {
  start: number;
  end?: number;
}

/** Bytes that are on disk, but that nothing can ask for by digest until they are committed. */
export interface StagedBlob {
  id: string;
  digest: string;
  size: number;
}

export function digestOf(content: Uint8Array, algorithm = 'sha256'): string {
  return `${algorithm}:${createHash(algorithm).update(content).digest('hex')}`;
}

function stagingFolder(): string {
  return join(config().dataDir, 'blobs', 'staging');
}

export function stagedPath(id: string): string {
  return join(stagingFolder(), id);
}

function blobPath(digest: string): string {
  const hex = /^sha256:([0-9a-f]{64})$/.exec(digest)?.[1];
  if (!hex) throw new Error('A blob is named by its SHA-256');
  return join(config().dataDir, 'blobs', 'sha256', hex.slice(0, 2), hex);
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

async function makeFolder(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true, mode: 0o700 });
  for (let made = path; first && made.length >= first.length; made = dirname(made))
    await syncFolder(dirname(made));
}

/**
 * Writes a stream to disk, hashing it on the way. A failure leaves nothing behind.
 * `onProgress` hears how much of the staged file can be read.
 */
export async function stageBlob(
  source: Bytes,
  onProgress?: (id: string, readable: number) => void,
): Promise<StagedBlob> {
  const id = randomUUID();
  const hash = createHash('sha256');
  await makeFolder(stagingFolder());
  const file = (await open(stagedPath(id), 'wx', 0o600)).createWriteStream({
    highWaterMark: WRITE_BUFFER_BYTES,
    flush: true,
  });

  async function* hashed(): Bytes {
    for await (const chunk of source) {
      hash.update(chunk);
      yield chunk;
      onProgress?.(id, file.bytesWritten);
    }
  }

  try {
    await pipeline(hashed(), file);
  } catch (error) {
    await discardStaged(id);
    throw error;
  }
  return { id, digest: `sha256:${hash.digest('hex')}`, size: file.bytesWritten };
}

/** Makes sure that a staged file is still there after a power cut, for those that wait to be committed. */
export function persistStaged(): Promise<void> {
  return syncFolder(stagingFolder());
}

export async function discardStaged(id: string): Promise<void> {
  await rm(stagedPath(id), { force: true });
}

/** Durable once it returns. */
export async function commitStaged({ id, digest }: StagedBlob): Promise<void> {
  const path = blobPath(digest);
  await makeFolder(dirname(path));
  await rename(stagedPath(id), path);
  await syncFolder(dirname(path));
}

async function* readFile(path: string, range?: ByteRange): AsyncGenerator<Buffer> {
  yield* (await open(path)).createReadStream({ ...range, highWaterMark: READ_BYTES });
}

export function readStaged(id: string, range?: ByteRange): Bytes {
  return readFile(stagedPath(id), range);
}

export function readBlob(digest: string, range?: ByteRange): Bytes {
  return readFile(blobPath(digest), range);
}

export async function removeBlob(digest: string): Promise<void> {
  await rm(blobPath(digest), { force: true });
}

/** The staged files that nothing has written to since `cutoff`. */
export async function* staleStagedIds(cutoff: Date): AsyncGenerator<string> {
  await makeFolder(stagingFolder());
  for await (const { name } of await opendir(stagingFolder())) {
    const stats = await stat(stagedPath(name)).catch(() => undefined);
    if (stats && stats.mtime < cutoff) yield name;
  }
}
