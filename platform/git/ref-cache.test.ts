import { expect, it, vi } from 'vitest';
import { whileRefsStay } from './ref-cache';

vi.mock('./ref-state', () => ({ stateOfRefs: () => Promise.resolve('unchanged') }));

it("lets nobody wait in another's queue, and computes once for both", async () => {
  const [compute, release] = [vi.fn(() => Promise.resolve('refs')), vi.fn()];
  let admit;
  const queued = whileRefsStay(
    'repository',
    'poll',
    compute,
    () => new Promise((resolve) => (admit = resolve)),
  );
  expect(await whileRefsStay('repository', 'poll', compute, () => Promise.resolve(release))).toBe('refs');
  admit(release);
  expect(await queued).toBe('refs');
  expect([compute.mock.calls.length, release.mock.calls.length]).toEqual([1, 2]);
});
