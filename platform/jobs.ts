import PgBoss from 'pg-boss';
import { pool } from './database/client';
import { log } from './log';
import { processWide } from './process-wide';

const POLLING_SECONDS = 3;
const STOP_TIMEOUT_MS = 10_000;

export interface ScheduledJob {
  name: string;
  /** A cron expression, in UTC. */
  schedule: string;
  /** How many runs may overlap on one node. Without it, none do, on any. */
  concurrency?: number;
  /** The signal fires when the server stops. */
  run: (signal: AbortSignal) => Promise<void>;
}

function queue(): PgBoss {
  return processWide(
    'jobs',
    () => new PgBoss({ db: { executeSql: (text, values) => pool().query(text, values) } }),
  );
}

/** Runs jobs on their schedules. However many nodes share the database, each run happens on one of them. */
export async function startJobs(jobs: ScheduledJob[]): Promise<{ stop: () => Promise<void> }> {
  const boss = queue();
  const stopping = new AbortController();
  boss.on('error', (error) => log().warn({ err: error }, 'the job queue failed, and will try again'));
  await boss.start();
  for (const { name, schedule, concurrency, run } of jobs) {
    // Both policies keep runs from piling up behind a slow one. "stately" also keeps them from overlapping.
    await boss.createQueue(name, {
      name,
      policy: concurrency ? 'short' : 'stately',
      retryLimit: 0,
      expireInMinutes: 55,
    });
    await boss.schedule(name, schedule);
    for (let worker = 0; worker < (concurrency ?? 1); worker++) {
      await boss.work(name, { pollingIntervalSeconds: POLLING_SECONDS }, () =>
        run(stopping.signal).catch((error: unknown) => {
          log().error({ err: error, job: name }, 'job failed');
          throw error;
        }),
      );
    }
  }
  return {
    stop: () => {
      stopping.abort();
      return boss.stop({ timeout: STOP_TIMEOUT_MS });
    },
  };
}

/** Has a job run within seconds, ahead of its schedule. */
export async function runSoon(name: string): Promise<void> {
  await queue().send(name, {});
}
