import { LRUCache } from 'lru-cache';
import { singleFlight } from '../async/single-flight';
import { stateOfRefs } from './ref-state';

const MAX_BYTES = 32 * 1024 * 1024;

/** A rough size for what is no buffer. */
const SMALL_BYTES = 512;

const answers = new LRUCache<string, { state: string; value: unknown }>({
  maxSize: MAX_BYTES,
  sizeCalculation: ({ state, value }, key) =>
    key.length + state.length + SMALL_BYTES + (Buffer.isBuffer(value) ? value.length : 0),
  ttl: 30 * 60_000,
  ttlAutopurge: true,
});

const computeOnce = singleFlight<unknown>();

/**
 * Computes an answer once for each state of a repository's refs, which is read afresh on every call. `question` names
 * all else that it depends on. The caller has decided access for this very request.
 */
export async function whileRefsStay<Value>(
  storageKey: string,
  question: string,
  compute: () => Promise<Value>,
): Promise<Value> {
  const key = `${storageKey} ${question}`;
  const state = await stateOfRefs(storageKey);
  const known = answers.get(key);
  if (known?.state === state) return known.value as Value;
  return computeOnce(`${key} ${state}`, async () => {
    const value = await compute();
    // An answer that raced with a push may be newer than its state.
    if (value !== undefined && (await stateOfRefs(storageKey)) === state) answers.set(key, { state, value });
    return value;
  }) as Promise<Value>;
}
