import { chmodSync, rmSync } from 'node:fs';
import { scratchFolder } from './scratch';

/** Gives a run one folder for all its files, and returns the function that removes it. */
export default function setupScratch() {
  const scratch = scratchFolder();
  chmodSync(scratch, 0o711);
  process.env.TEST_SCRATCH = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
