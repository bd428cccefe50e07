import { randomBytes } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A new private folder, inside the one that the run removes when it ends. */
export function scratchFolder() {
  return mkdtempSync(join(process.env.TEST_SCRATCH ?? tmpdir(), 'gp-'));
}

export function unique(prefix) {
  return `${prefix}-${randomBytes(4).toString('hex')}`;
}
