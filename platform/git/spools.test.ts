import { tmpdir } from 'node:os';
import { expect, it, vi } from 'vitest';
import { sharedOutput } from './spools';

vi.mock('../config/config', () => ({ config: () => ({ dataDir: tmpdir(), gitCacheBytes: 2 ** 20 }) }));

it('stops producing a shared output when its last reader has left', async () => {
  let hasStopped = false;
  async function* endless() {
    try {
      for (;;) yield await Promise.resolve(Buffer.alloc(65_536));
    } finally {
      hasStopped = true;
    }
  }
  const reader = sharedOutput('endless', endless)[Symbol.asyncIterator]();
  await reader.next();
  expect(hasStopped).toBe(false);
  await reader.return();
  await expect.poll(() => hasStopped).toBe(true);
});
