// A push that moves a ref away from its commits, or deletes it, is audited, and those commits go to the trash.
import { db, type Namespace, type Prisma } from '@/platform/database/client';
import { keepHouse, keepObjects } from '@/platform/git/dropped';
import type { RefChange } from '@/platform/git/push';
import { isAncestor, listRefs, NULL_ID } from '@/platform/git/refs';
import { repositoryPath } from '@/platform/git/repository';
import { currentAddress, withAddress } from '@/platform/http/request-context';
import { log } from '@/platform/observability/log';
import { actedBy, type Actor } from '../audit/actor';
import { recordAudit } from '../audit/record';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { measureRepository } from '../quota/totals';
import { ago, HOUR_MS } from '../time';
import { addItem } from '../trash/keep';

const ABANDONED_AFTER_MS = HOUR_MS;

interface Push {
  actor: Actor;
  address?: string;
  changes: RefChange[];
}

async function dropsCommits(storageKey: string, { ref, kind, from, to }: RefChange): Promise<boolean> {
  return (
    kind === 'delete' ||
    ref.startsWith('refs/tags/') ||
    !(await isAncestor(repositoryPath(storageKey), from, to))
  );
}

/** For a change that Git has not reported on. */
async function wasMade(
  storageKey: string,
  refs: Map<string, string>,
  { ref, kind, from, to }: RefChange,
): Promise<boolean> {
  const now = refs.get(ref);
  if (kind === 'delete' || now === undefined || now === from) return kind === 'delete' && now === undefined;
  return now === to || isAncestor(repositoryPath(storageKey), to, now);
}

async function filtered<Item>(items: Item[], test: (item: Item) => Promise<boolean>): Promise<Item[]> {
  const verdicts = await Promise.all(items.map(test));
  return items.filter((_, index) => verdicts[index]);
}

async function settle(
  project: Namespace,
  id: number,
  { actor, changes }: Push,
  results: Map<string, boolean>,
): Promise<void> {
  const { storageKey } = project;
  const refs = changes.every(({ ref }) => results.has(ref))
    ? new Map<string, string>()
    : await listRefs(storageKey);
  const made = await filtered(
    changes,
    async (change) => results.get(change.ref) ?? wasMade(storageKey, refs, change),
  );
  const dropping = await filtered(made, (change) => dropsCommits(storageKey, change));
  if (dropping.length > 0)
    await keepObjects(
      storageKey,
      dropping.map(({ from }) => from),
    );
  await db().$transaction(async (transaction) => {
    await transaction.unsettledPush.deleteMany({ where: { id } });
    for (const { ref, kind, from } of dropping) {
      const cause = kind === 'delete' ? 'deleted' : 'replaced';
      await addItem(transaction, actor, {
        projectId: project.id,
        kind: 'ref',
        format: 'git',
        name: ref,
        reference: '',
        digest: from,
        cause,
      });
    }
    await recordAudit(
      transaction,
      dropping.map(({ ref, kind, from, to }) => ({
        event: kind === 'delete' ? 'ref_deleted' : 'ref_forced',
        ...actedBy(actor, { ref }),
        namespace: project,
        targetId: project.id,
        changes: { commit: { from, to: kind === 'delete' ? null : to } },
      })),
    );
  }, REMOVAL_TRANSACTION);
}

/**
 * Call it before Git gets the changes, so that a crash cannot hide them. Call what it returns afterwards, with whether
 * each ref has moved, as far as Git has said.
 */
export async function watchForDrops(
  project: Namespace,
  actor: Actor,
  all: RefChange[],
): Promise<(results: Map<string, boolean>) => Promise<void>> {
  const changes = all.filter(({ from }) => from !== NULL_ID);
  if (changes.length === 0) return () => Promise.resolve();
  const push: Push = { actor, address: currentAddress(), changes };
  const { id } = await db().unsettledPush.create({
    data: { projectId: project.id, push: JSON.parse(JSON.stringify(push)) as Prisma.InputJsonObject },
    select: { id: true },
  });
  return (results) => settle(project, id, push, results);
}

/** Puts on record what pushes did whose node died. Git leaves an unreachable commit alone for two weeks. */
export async function settleAbandonedPushes(): Promise<void> {
  const where = { startedAt: { lt: ago(ABANDONED_AFTER_MS) } };
  for (const { id, project, push: stored } of await db().unsettledPush.findMany({
    where,
    include: { project: true },
  })) {
    const push = stored as unknown as Push;
    await withAddress(push.address ?? 'unknown', () => settle(project, id, push, new Map())).catch(
      (error: unknown) =>
        log().error({ err: error, projectId: project.id }, 'could not record what an interrupted push did'),
    );
  }
}

/** After refs have moved. Its failure is no reason to fail the push. */
export async function afterRefsMoved(project: Namespace): Promise<void> {
  await Promise.all([measureRepository(project), keepHouse(project.storageKey)]).catch((error: unknown) =>
    log().warn({ err: error, projectId: project.id }, 'could not measure or repack a repository'),
  );
}
