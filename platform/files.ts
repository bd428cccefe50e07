import { createReadStream } from 'node:fs';
import { mkdir, open, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { ByteRange, Bytes } from './blobs/object-store';
import { errorCode } from './errors';

const READ_BYTES = 256 * 1024;
const WRITE_BUFFER_BYTES = 1024 * 1024;

/** Makes a file's content, or a folder's entries, survive a power cut. */
export async function sync(path: string): Promise<void> {
  const handle = await open(path, 'r');
  await handle.sync().finally(() => handle.close());
}

export async function makeFolder(path: string): Promise<void> {
  const first = await mkdir(path, { recursive: true, mode: 0o700 });
  for (let made = path; first && made.length >= first.length; made = dirname(made)) await sync(dirname(made));
}

/** For `catch`, where a path that does not exist is an answer and not an error. */
export function unlessMissing(error: unknown): undefined {
  if (errorCode(error) !== 'ENOENT') throw error;
  return undefined;
}

export async function fileSize(path: string): Promise<number | undefined> {
  return (await stat(path).catch(unlessMissing))?.size;
}

export async function* streamFile(path: string, range?: ByteRange): AsyncGenerator<Buffer> {
  yield* createReadStream(path, { ...range, highWaterMark: READ_BYTES });
}

/** Writes and syncs a private file, or leaves none. `onProgress` hears how much of it can be read. */
export async function writeNewFile(
  path: string,
  source: Bytes,
  onProgress?: (readable: number) => void,
): Promise<void> {
  const file = (await open(path, 'wx', 0o600)).createWriteStream({
    highWaterMark: WRITE_BUFFER_BYTES,
    flush: true,
  });

  async function* reported(): Bytes {
    for await (const chunk of source) {
      yield chunk;
      onProgress?.(file.bytesWritten);
    }
  }

  try {
    await pipeline(reported(), file);
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
}
