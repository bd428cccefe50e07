// Packs and archives that several clients ask for are computed once, and kept in files.
import { LRUCache } from 'lru-cache';
import { config } from '../config/config';
import { currentRequest, withRequest } from '../http/request-context';
import type { Bytes } from '../io/bytes';
import { Spool } from './spool';
import { once } from 'node:events';

const spools = new LRUCache<string, Spool>({
  max: 256,
  ttl: 10 * 60_000,
  ttlAutopurge: true,
  dispose: (spool) => spool.release(),
});
let usedBytes = 0;

const room = {
  /** Reserves space, evicting packs that have no readers in LRU order. */
  take(bytes: number): boolean {
    const fits = (): boolean => usedBytes + bytes <= config().gitCacheBytes;
    if (!fits()) {
      for (const key of [...spools.rkeys()]) {
        if (fits()) break;
        if (spools.peek(key)?.isIdle) spools.delete(key);
      }
    }
    if (!fits()) return false;
    usedBytes += bytes;
    return true;
  },
  give(bytes: number): void {
    usedBytes -= bytes;
  },
};

/**
 * The spool with this key's output, which `produce` writes to it unless that has been done. Undefined if there is no room
 * for it: sharing it would then slow every reader to the pace of the slowest.
 */
export function sharedSpool(
  key: string,
  produce: (spool: Spool) => Promise<boolean>,
): { spool: Spool | undefined; isHit: boolean } {
  const known = spools.get(key);
  if (known?.isWhole) return { spool: known, isHit: true };
  if (known?.hasOverflowed || config().gitCacheBytes === 0) return { spool: undefined, isHit: false };
  const spool = new Spool(config().dataDir, room);
  spools.set(key, spool);
  void spool.finish(produce(spool));
  return { spool, isHit: false };
}

/** Yields what `read` does, and runs it once for all who ask by this key. A chunk is valid only until the next is read. */
export async function* sharedOutput(key: string, read: () => Bytes): Bytes {
  const request = currentRequest();
  const { spool } = sharedSpool(key, async (link) => {
    async function copy(): Promise<void> {
      // `pipeline` with a signal would read a generator to its end all the same.
      for await (const chunk of read()) {
        link.abandoned.signal.throwIfAborted();
        if (!link.input.write(chunk)) await once(link.input, 'drain');
      }
    }
    // Git's slot then goes by all the readers, and not by the first.
    await (request ? withRequest({ ...request, link }, copy) : copy());
    return true;
  });
  yield* spool ? spool.read(request?.link) : read();
}
