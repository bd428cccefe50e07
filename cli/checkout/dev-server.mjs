// The process that `dev.mjs` restarts. It is a file because Next.js's workers would inherit an `--eval`.
import { ROOT } from './steps.mjs';

/** @type {typeof import('../main')} */
const { main } = await import(String(process.argv[2]));
await main({ root: ROOT, dev: true }, ['serve']);
