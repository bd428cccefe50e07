// `npm test`: installs and builds what is missing, then runs every test against the production build.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { buildConsole, buildServer } from '../cli/checkout/build.mjs';
import { ensureSystemPackages } from './system-packages.mjs';
import { ensureTools } from './tools/install.mjs';

const VITEST_REPORT = 'test-results/vitest.json';
const PLAYWRIGHT_REPORT = 'test-results/playwright.json';

function succeeds(args) {
  const env = { ...process.env, PLAYWRIGHT_JSON_OUTPUT_NAME: PLAYWRIGHT_REPORT };
  return spawnSync(process.execPath, args, { stdio: 'inherit', env }).status === 0;
}

function report(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
}

ensureSystemPackages();
ensureTools();
await buildServer();
await buildConsole();
rmSync('test-results', { recursive: true, force: true });

const outcomes = [
  succeeds([
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=default',
    '--reporter=json',
    `--outputFile=${VITEST_REPORT}`,
  ]),
  succeeds(['node_modules/@playwright/test/cli.js', 'test', '--reporter=list,json']),
];

const { numPassedTests = 0, numFailedTests = 0 } = report(VITEST_REPORT);
const { expected = 0, unexpected = 0 } = report(PLAYWRIGHT_REPORT).stats ?? {};
console.log(`\n${numPassedTests + expected} passed, ${numFailedTests + unexpected} failed`);
process.exit(outcomes.every(Boolean) ? 0 : 1);
