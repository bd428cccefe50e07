import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import PgBoss from 'pg-boss';
import { expect } from 'vitest';
import { databaseUrl } from './database';

export async function queueJob(connectionString, name) {
  const boss = await new PgBoss({ connectionString, supervise: false, schedule: false }).start();
  await boss.send(name);
  await boss.stop({ graceful: false });
}

/** Queues the job that otherwise runs hourly, and waits until the server has done it. */
export async function collectGarbage(server) {
  const runs = () => server.output().split('collected garbage').length;
  const before = runs();
  await queueJob(databaseUrl(server), 'collect-garbage');
  await expect.poll(runs).toBeGreaterThan(before);
}

export function isStored({ dataDir }, { digest }) {
  return existsSync(join(dataDir, 'blobs/sha256', digest.slice(7, 9), digest.slice(7)));
}

export function stagedFiles({ dataDir }) {
  const folder = join(dataDir, 'blobs/staging');
  return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}
