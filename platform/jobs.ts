import PgBoss from 'pg-boss';
import { pool } from './database/client';
import { log } from './log';

const POLLING_SECONDS = 5;
const STOP_TIMEOUT_MS = 10_000;

export interface ScheduledJob {
  name: string;
  /** A cron expression, in UTC. */
  schedule: string;
  run: () => Promise<void>;
}

/** Runs jobs on their schedules. However many nodes share the database, each run happens on one of them. */
export async function startJobs(jobs: ScheduledJob[]): Promise<{ stop: () => Promise<void> }> {
  const boss = new PgBoss({ db: { executeSql: (text, values) => pool().query(text, values) } });
  boss.on('error', (error) => log().warn({ err: error }, 'the job queue failed, and will try again'));
  await boss.start();
  for (const { name, schedule, run } of jobs) {
    // "stately" keeps runs from overlapping, and from piling up behind a slow one.
    await boss.createQueue(name, { name, policy: 'stately', retryLimit: 0, expireInMinutes: 55 });
    await boss.schedule(name, schedule);
    await boss.work(name, { pollingIntervalSeconds: POLLING_SECONDS }, () =>
      run().catch((error: unknown) => {
        log().error({ err: error, job: name }, 'job failed');
        throw error;
      }),
    );
  }
  return { stop: () => boss.stop({ timeout: STOP_TIMEOUT_MS }) };
}
