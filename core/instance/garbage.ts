import type { PeriodicTask } from '@/platform/background/periodic-tasks';
import type { ScheduledJob } from '@/platform/background/job-queue';
import { log } from '@/platform/observability/log';
import { discardAbandoned, removeUnreferencedBlobs } from '../blobs/collect';
import { pruneUnusedImageContent } from '../images/prune';
import { pruneTokenPulls } from '../images/token-pulls';
import { loadInstanceSettings } from '../instance-settings/load';
import { purgeExpiredNamespaces } from '../namespaces/purge';
import { expireProxyCaches } from '../proxy/expire';
import { settleAbandonedPushes } from '../repositories/dropped';
import { removeDeletedRepositories } from '../repositories/removal';
import { tidyRepositories } from '../repositories/tidy';
import { ago, DAY_MS, HOUR_MS } from '../time';
import { expireTrash } from '../undo/purge';

async function collectGarbage(): Promise<void> {
  const expired = ago((await loadInstanceSettings()).restorableDays * DAY_MS);
  await purgeExpiredNamespaces(expired);
  await expireTrash(expired);
  await pruneUnusedImageContent(ago(DAY_MS));
  await pruneTokenPulls();
  await settleAbandonedPushes();
  await expireProxyCaches();
  await discardAbandoned('shared');
  await removeDeletedRepositories();
  await tidyRepositories();
  log().info({ blobs: await removeUnreferencedBlobs() }, 'collected garbage');
}

export const GARBAGE_COLLECTION: ScheduledJob = {
  name: 'collect-garbage',
  schedule: '17 * * * *',
  run: collectGarbage,
};

/** With a bucket, files that a killed node had staged are on its local disk, so each node cleans its own. */
export const SCRATCH_CLEANING: PeriodicTask = {
  name: 'clean-scratch',
  everyMs: HOUR_MS,
  run: async (stopping) => (stopping.aborted ? undefined : discardAbandoned('local')),
};
