import { defineConfig } from '@playwright/test';
import { findTestBrowser } from './e2e/system-packages.mjs';

export default defineConfig({
  testDir: 'e2e/console',
  testMatch: '*.spec.ts',
  globalSetup: './e2e/support/shared-server.ts',
  outputDir: 'test-results/browser',
  fullyParallel: true,
  workers: 2,
  forbidOnly: true,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  use: {
    locale: 'en-US',
    viewport: { width: 1440, height: 900 },
    screenshot: 'only-on-failure',
    actionTimeout: 20_000,
    launchOptions: {
      executablePath: findTestBrowser(),
      args: [
        '--disable-quic',
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
      ],
    },
  },
});
