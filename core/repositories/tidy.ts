import type { ScheduledJob } from '@/platform/background/job-queue';
import { db, type Namespace, type Prisma } from '@/platform/database/client';
import { removeLitter } from '@/platform/git/litter';
import { log } from '@/platform/observability/log';
import { measureRepository } from '../quota/totals';
import { ago, DAY_MS } from '../time';
import { settleDefaultBranch } from './default-branch';
import { mistakenFor } from './ref-names';

const BATCH = 500;
const REF_LOCK_GRACE_MS = 15 * 60_000;

async function tidy(project: Namespace): Promise<void> {
  const { id: projectId, storageKey, defaultBranch } = project;
  const removed = await removeLitter(storageKey, {
    refLocks: ago(REF_LOCK_GRACE_MS),
    workFiles: ago(DAY_MS),
  });
  if (removed.length > 0) log().info({ projectId, removed }, 'removed temporary files of Git');
  if (defaultBranch !== null && mistakenFor(defaultBranch)) await settleDefaultBranch(project);
  await measureRepository(project);
}

/** Removes what killed Git processes left behind, replaces a default branch with an ambiguous name, and measures. */
export async function tidyRepositories(only: Prisma.NamespaceWhereInput = {}): Promise<void> {
  let after: number | undefined = 0;
  while (after !== undefined) {
    const projects: Namespace[] = await db().namespace.findMany({
      where: { ...only, kind: 'project', id: { gt: after } },
      orderBy: { id: 'asc' },
      take: BATCH,
    });
    for (const project of projects) {
      await tidy(project).catch((error: unknown) =>
        log().error({ err: error, projectId: project.id }, 'could not tidy a repository'),
      );
    }
    after = projects[BATCH - 1]?.id;
  }
}

/** Also runs at each start, so that an upgraded instance need not wait for garbage collection. */
export const FIRST_MEASURING: ScheduledJob = {
  name: 'measure-new-repositories',
  schedule: '*/5 * * * *',
  run: () => tidyRepositories({ storageTotals: { none: { kind: 'repository' } } }),
};
