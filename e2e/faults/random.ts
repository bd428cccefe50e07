import { createHash } from 'node:crypto';

/** The same seed gives the same choices and the same bytes. The timing between processes still varies. */
export function seeded(seed) {
  let draws = 0;
  const bytes = (outputLength) =>
    createHash('shake128', { outputLength }).update(`${seed} ${draws++}`).digest();
  const below = (bound) => bytes(4).readUInt32BE() % bound;
  return { bytes, below, pick: (items) => items[below(items.length)] };
}
