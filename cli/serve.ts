import { ACTIVITY_RETENTION, ACTIVITY_WRITES } from '@/core/activity/store';
import { LAST_PULL_WRITES } from '@/core/images/last-pull';
import { FIRST_MEASURING } from '@/core/repositories/tidy';
import { RETENTION_RUNS } from '@/core/retention/run';
import { STORAGE_ACCOUNTING } from '@/core/storage/accounting';
import { CREDENTIAL_PRUNING } from '@/core/trust-rules/exchange';
import { requireNoUnfinishedRestore } from '@/core/backup/target';
import { GARBAGE_COLLECTION, SCRATCH_CLEANING } from '@/core/instance/garbage';
import { initialiseInstance, type Initialisation } from '@/core/instance/initialise';
import { findMisplacedStorage } from '@/core/instance/storage-check';
import { watchInstanceKey } from '@/core/instance-key/nodes';
import { MIRROR_UPDATES } from '@/core/mirrors/update';
import { DELIVERIES } from '@/core/outbox/deliver';
import { EXPIRY_NOTICES } from '@/core/deploy-tokens/notices/expiry';
import { STOPPING_RUNNERS } from '@/core/leavers/runners';
import { REVOCATION_RECORD } from '@/core/revocations/keep';
import { PACKAGE_REINDEXING } from '@/gateway/packages/reindex';
import { startPeriodicTasks } from '@/platform/background/periodic-tasks';
import { config } from '@/platform/config/config';
import { startGitLauncher } from '@/platform/git/launcher/client';
import { holdDataFolder } from '@/platform/io/data-folder-lock';
import { describeForOperator } from '@/platform/runtime/errors';
import { requireGit } from '@/platform/git/run';
import { runSoon, startJobs } from '@/platform/background/job-queue';
import { log } from '@/platform/observability/log';
import { migrateDatabase, startDatabase } from './database';
import type { Launch } from './launch';
import { startHttpServer } from '@/server/http-server';
import { requireFreePort } from '@/server/listen';
import { watchStopSignals } from './stop-signals';

function announceRoot({ firstStart, generatedPassword }: Initialisation): void {
  if (generatedPassword) {
    console.log(`\n  Sign in as root. This password is shown only once.\n  Password: ${generatedPassword}\n`);
  } else if (firstStart) {
    console.log('\n  Sign in as root, with the password in GATEPASS_ROOT_PASSWORD.\n');
  }
}

/** Only logs: tokens must stay revocable while a volume or the bucket is unavailable. */
async function warnOfMisplacedStorage(): Promise<void> {
  const problem = await findMisplacedStorage().catch((error: unknown) => describeForOperator(error));
  if (problem) log().error(problem);
}

export async function serve(launch: Launch): Promise<void> {
  const { dataDir, databaseUrl, url } = config();
  await requireFreePort();
  holdDataFolder(dataDir, databaseUrl !== undefined);
  requireNoUnfinishedRestore();
  await requireGit();
  await launch.buildConsole?.();

  const stop = watchStopSignals();
  console.log(databaseUrl ? 'Connecting to the database...' : `Starting PostgreSQL in ${dataDir}...`);
  const database = await startDatabase(databaseUrl);
  const launcher = startGitLauncher(launch.root);
  try {
    await migrateDatabase(launch);
    // Printed at once, so that a failure further on cannot lose the password.
    announceRoot(await initialiseInstance());
    const jobs = await startJobs([
      GARBAGE_COLLECTION,
      MIRROR_UPDATES,
      ACTIVITY_RETENTION,
      CREDENTIAL_PRUNING,
      PACKAGE_REINDEXING,
      FIRST_MEASURING,
      RETENTION_RUNS,
    ]);
    await runSoon(PACKAGE_REINDEXING.name);
    await runSoon(FIRST_MEASURING.name);
    const server = await startHttpServer(launch);
    const keyWatch = watchInstanceKey();
    const tasks = startPeriodicTasks([
      keyWatch.task,
      ACTIVITY_WRITES,
      LAST_PULL_WRITES,
      EXPIRY_NOTICES,
      STOPPING_RUNNERS,
      SCRATCH_CLEANING,
      STORAGE_ACCOUNTING,
      ...DELIVERIES,
      ...REVOCATION_RECORD,
    ]);
    console.log(`Gatepass is ready at ${url}`);
    void warnOfMisplacedStorage();

    const lostKey = await Promise.race([stop.requested, keyWatch.lost]);
    console.log('Stopping: finishing the requests in flight...');
    await Promise.all([
      server.drain(stop.force),
      jobs.stop().catch((error: unknown) => log().warn({ err: error }, 'the job queue did not stop cleanly')),
    ]);
    // Last, so that the activity of the last requests is written.
    await tasks.stop();
    if (lostKey) throw lostKey;
  } finally {
    launcher.stop();
    await database.close();
  }
  console.log('Stopped.');
}
