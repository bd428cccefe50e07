import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { chromium } from '@playwright/test';
import playwright from '../../playwright.config';
import setupScratch from '../support/scratch-setup';
import { startServer } from '../support/server';
import { findChromium } from '../system-packages.mjs';
import { fillWithExamples } from './examples';
import { tour } from './tour';

const hasDisplay = () =>
  process.platform === 'darwin' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

async function showConsole(examples, folder) {
  const browser = await chromium.launch({
    ...playwright.use.launchOptions,
    executablePath: findChromium(),
    headless: Boolean(folder),
    slowMo: folder ? 0 : 250,
    handleSIGINT: false,
    handleSIGTERM: false,
  });
  try {
    const page = await browser.newPage({ locale: 'en-US', viewport: { width: 1280, height: 860 } });
    await tour(page, examples, async (name, caption) => {
      console.log(`  ${caption}`);
      await page.mouse.move(0, 0);
      if (folder)
        await page.screenshot({
          path: resolve(folder, `${name}.png`),
          animations: 'disabled',
          caret: 'hide',
        });
      else await page.waitForTimeout(3000);
    });
  } finally {
    await browser.close();
  }
}

export async function runDemo({ keep, screenshots = hasDisplay() ? undefined : 'demo-screenshots' }) {
  const removeScratch = setupScratch();
  // The server has a process group of its own, which Ctrl-C does not reach.
  const interrupted = new Promise((stop) =>
    ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, stop)),
  );
  console.log('Starting a throwaway instance...');
  // Unlike a test's, this proxy has its usual upstream. Only a visitor's own pull goes there.
  const server = await startServer({ env: { GATEPASS_DEPENDENCY_PROXY_UPSTREAM: undefined } });

  async function show() {
    console.log('Filling it with examples, through its API and protocols...');
    const examples = await fillWithExamples(server);
    if (screenshots) mkdirSync(screenshots, { recursive: true });
    await showConsole(examples, screenshots);
    if (screenshots) console.log(`The screenshots are in ${resolve(screenshots)}.`);
    if (!keep) return;
    console.table(examples.signIns);
    console.log(`Gatepass stays at ${server.url}. Ctrl-C stops it and deletes its data.`);
    await server.exited;
  }

  try {
    await Promise.race([show(), interrupted]);
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
  await server.stop();
  removeScratch();
  process.exit();
}
