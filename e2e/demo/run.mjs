// `npm run demo`. Plain JavaScript, since in a fresh checkout nothing is installed yet.
import { parseArgs } from 'node:util';
import { buildConsole, buildServer } from '../../cli/checkout/build.mjs';
import { ensureSystemPackages } from '../system-packages.mjs';

const USAGE = `npm run demo -- [--keep] [--screenshots <folder>]
  --keep                  leave the instance running, with a sign-in for each role
  --screenshots <folder>  save pictures there instead of showing a browser (the default without a display)`;

function readOptions() {
  try {
    const { values } = parseArgs({
      options: { keep: { type: 'boolean' }, screenshots: { type: 'string' }, help: { type: 'boolean' } },
    });
    // `npm run demo --keep` gives the flag to npm, which passes it on like this.
    if (!values.help) return { ...values, keep: values.keep ?? process.env.npm_config_keep === 'true' };
    console.log(USAGE);
    process.exit(0);
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

const options = readOptions();
ensureSystemPackages(['git', 'chromium']);
await buildServer();
await buildConsole();
(await import('tsx/esm/api')).register();
await (await import('./demo.ts')).runDemo(options);
