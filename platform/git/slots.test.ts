import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { GitSlots } from './slots';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

it('hands a slot to whoever has waited longest, and to nobody who has left', async () => {
  const [slots, order, leaving] = [new GitSlots(1), [], new AbortController()];
  const release = await slots.take({ owner: 'holder' });
  const take = (owner, signal = undefined) =>
    slots.take({ owner }, signal).then((done) => (order.push(owner), done()));
  const waits = Promise.allSettled([take('gone', leaving.signal), take('first'), take('second')]);
  leaving.abort();
  release();
  await waits;
  expect([order, slots.inUse]).toEqual([['first', 'second'], 0]);
});

it('leaves a client that makes progress alone, and tells the one that waits to come back', async () => {
  const [slots, link] = [new GitSlots(1), { stalledSeconds: 9, cut: vi.fn() }];
  await slots.take({ owner: 'holder', link });
  const refused = expect(slots.take({ owner: 'other' })).rejects.toThrow('Too many Git transfers');
  await vi.advanceTimersByTimeAsync(60_000);
  await refused;
  expect(link.cut).not.toHaveBeenCalled();
});
