// Packs and archives that several clients ask for are computed once, and kept in files.
import { LRUCache } from 'lru-cache';
import { config } from '../config/config';
import { Spool } from './spool';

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
