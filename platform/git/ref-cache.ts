import { LRUCache } from 'lru-cache';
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

const underWay = new Map<string, Promise<unknown>>();

/**
 * Computes an answer once for each state of a repository's refs, which is read afresh on every call. `question` names
 * all else that it depends on. The caller has decided access for this very request. `admit` waits for the caller's turn to
 * compute, and returns what ends it. Only a computation that has begun is shared, so nobody waits in another's queue.
 */
export async function whileRefsStay<Value>(
  storageKey: string,
  question: string,
  compute: () => Promise<Value>,
  admit?: () => Promise<() => void>,
): Promise<Value> {
  const key = `${storageKey} ${question}`;
  const state = await stateOfRefs(storageKey);
  const flight = `${key} ${state}`;

  function shared(): Promise<Value> | undefined {
    const known = answers.get(key);
    return (known?.state === state ? Promise.resolve(known.value) : underWay.get(flight)) as
      Promise<Value> | undefined;
  }
  async function computeAndKeep(): Promise<Value> {
    const value = await compute();
    // An answer that raced with a push may be newer than its state.
    if (value !== undefined && (await stateOfRefs(storageKey)) === state) answers.set(key, { state, value });
    return value;
  }

  let answer = shared();
  if (answer) return answer;
  const release = await admit?.();
  answer = shared();
  if (answer) release?.();
  else {
    answer = computeAndKeep().finally(() => {
      underWay.delete(flight);
      release?.();
    });
    underWay.set(flight, answer);
  }
  return answer;
}
