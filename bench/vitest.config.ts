import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['bench/*.bench.ts'],
    globalSetup: ['e2e/support/scratch-setup.ts'],
    testTimeout: 600_000,
    disableConsoleIntercept: true,
  },
});
