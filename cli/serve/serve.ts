import { ACTIVITY_RETENTION, ACTIVITY_WRITES } from '@/core/activity/store';
import { GARBAGE_COLLECTION } from '@/core/blobs/collect';
import { initialiseInstance, type Initialisation } from '@/core/instance/initialise';
import { MIRROR_UPDATES } from '@/core/mirrors/update';
import { DELIVERIES } from '@/core/notices/deliver';
import { EXPIRY_NOTICES } from '@/core/notices/expiry';
import { config } from '@/platform/config/config';
import { claimDataFolder } from '@/platform/data-folder';
import { OperatorError } from '@/platform/errors';
import { requireGit } from '@/platform/git/run';
import { startJobs } from '@/platform/jobs';
import { startChores } from '@/platform/repeat';
import { openDatabase } from '../database';
import type { Launch } from '../launch';
import { startHttpServer } from './http-server';
import { requireFreePort } from './listen';
import { watchStopSignals } from './stop-signals';

function holdDataFolder(dataDir: string): void {
  const claim = claimDataFolder(dataDir);
  if (claim.claimed) return;
  throw new OperatorError(
    `The data folder ${dataDir} is in use by another Gatepass (process ${claim.holderPid}). ` +
      'Stop that one, or set GATEPASS_DATA_DIR to another folder.',
  );
}

function announceRoot({ firstStart, generatedPassword }: Initialisation): void {
  if (generatedPassword) {
    console.log(`\n  Sign in as root. This password is shown only once.\n  Password: ${generatedPassword}\n`);
  } else if (firstStart) {
    console.log('\n  Sign in as root, with the password in GATEPASS_ROOT_PASSWORD.\n');
  }
}

export async function serve(launch: Launch): Promise<void> {
  const { dataDir, databaseUrl, url } = config();
  await requireFreePort();
  holdDataFolder(dataDir);
  await requireGit();
  await launch.buildConsole?.();

  const stop = watchStopSignals();
  console.log(databaseUrl ? 'Connecting to the database...' : `Starting PostgreSQL in ${dataDir}...`);
  const database = await openDatabase(launch, databaseUrl);
  try {
    // Printed at once, so that a failure further on cannot lose the password.
    announceRoot(await initialiseInstance());
    const jobs = await startJobs([GARBAGE_COLLECTION, MIRROR_UPDATES, ACTIVITY_RETENTION]);
    const server = await startHttpServer(launch);
    const chores = startChores([ACTIVITY_WRITES, EXPIRY_NOTICES, ...DELIVERIES]);
    console.log(`Gatepass is ready at ${url}`);

    const databaseLost = await Promise.race([
      stop.requested.then(() => false),
      database.ended.then(() => true),
    ]);
    console.log('Stopping: finishing the requests in flight...');
    await Promise.all([server.drain(stop.force), jobs.stop()]);
    // Last, so that the activity of the last requests is written.
    await chores.stop();
    if (databaseLost)
      throw new OperatorError(
        `The embedded PostgreSQL ended. See ${dataDir}/postgres/server.log, then start again.`,
      );
  } finally {
    await database.close();
  }
  console.log('Stopped.');
}
