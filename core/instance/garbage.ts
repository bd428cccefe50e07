import type { Chore } from '@/platform/chores';
import type { ScheduledJob } from '@/platform/jobs';
import { log } from '@/platform/log';
import { discardAbandoned, removeUnreferencedBlobs } from '../blobs/collect';
import { releaseUnusedImageContent } from '../images/release';
import { expireProxyCaches } from '../proxy/expire';
import { removeDeletedRepositories } from '../repositories/removal';
import { ago, DAY_MS, HOUR_MS } from '../time';

async function collectGarbage(): Promise<void> {
  await releaseUnusedImageContent(ago(DAY_MS));
  await expireProxyCaches();
  await discardAbandoned('shared');
  await removeDeletedRepositories();
  log().info({ blobs: await removeUnreferencedBlobs() }, 'collected garbage');
}

export const GARBAGE_COLLECTION: ScheduledJob = {
  name: 'collect-garbage',
  schedule: '17 * * * *',
  run: collectGarbage,
};

/** Beside a bucket, what a killed node had staged is on a disk that only that node sees. */
export const SCRATCH_CLEANING: Chore = {
  name: 'clean-scratch',
  everyMs: HOUR_MS,
  run: async (stopping) => (stopping.aborted ? undefined : discardAbandoned('local')),
};
