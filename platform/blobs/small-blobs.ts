import { buffer } from 'node:stream/consumers';
import { LRUCache } from 'lru-cache';
import { singleFlight } from '../async/single-flight';
import { readBlob } from './store';

export const SMALL_BLOB_BYTES = 512 * 1024;

const cache = new LRUCache<string, Buffer>({
  maxSize: 16 * 1024 * 1024,
  sizeCalculation: ({ length }) => length + 512,
  ttl: 60_000,
  ttlAutopurge: true,
});
const readOnce = singleFlight<Buffer>();

/** Cached in memory. `key` names content that never changes, and the caller has already checked access. */
export async function readSmall(key: string, read: () => Promise<Buffer>): Promise<Buffer> {
  return (
    cache.get(key) ??
    readOnce(key, async () => {
      const content = await read();
      cache.set(key, content);
      return content;
    })
  );
}

export function readSmallBlob(digest: string): Promise<Buffer> {
  return readSmall(digest, () => buffer(readBlob(digest)));
}
