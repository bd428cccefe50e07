import { hkdfSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { config } from '../config/config';
import { OperatorError } from '../errors';
import { processWide } from '../process-wide';
import { ensureSecretFile, readSecretFile } from './secret-file';

type Purpose = 'encryption' | 'bearers' | 'sessions' | 'fingerprint';

function keyFile(): string {
  return join(config().dataDir, 'instance.key');
}

/** A separate 256-bit key for each purpose, all derived from the instance key. */
export function deriveKey(purpose: Purpose): Buffer {
  return processWide(`key for ${purpose}`, () => {
    const key = Buffer.from(readSecretFile(keyFile()), 'hex');
    return Buffer.from(hkdfSync('sha256', key, '', `gatepass ${purpose}`, 32));
  });
}

/** Identifies the instance key without revealing it. */
export function keyFingerprint(): string {
  return deriveKey('fingerprint').toString('hex');
}

/** Creates the key for a new database. For an existing one, insists on the key that it was made with. */
export function openInstanceKey(expectedFingerprint: string | undefined): void {
  const path = keyFile();
  const remedy = 'Restore it from the data folder that this database was first used with.';
  if (expectedFingerprint !== undefined && !existsSync(path)) {
    throw new OperatorError(`The instance key ${path} is missing. ${remedy}`);
  }
  if (!/^[0-9a-f]{64}$/i.test(ensureSecretFile(path))) {
    throw new OperatorError(
      `The instance key ${path} is damaged: it must hold 64 hexadecimal digits. ${remedy}`,
    );
  }
  if (expectedFingerprint !== undefined && keyFingerprint() !== expectedFingerprint) {
    throw new OperatorError(`The instance key ${path} belongs to another database. ${remedy}`);
  }
}
