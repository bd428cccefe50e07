import type { ScheduledJob } from '@/platform/background/job-queue';
import { db, type Namespace } from '@/platform/database/client';
import { log } from '@/platform/observability/log';
import { authorizeUser } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { recordAudit } from '../audit/record';
import { brokenRule } from '../errors';
import { findNamespace } from '../namespace-tree/find';
import type { NamespaceRef } from '../namespace-tree/ref';
import { criteriaOf } from './criteria';
import { ruleOf, scheduleRetentionAfresh, settingsOf } from './rules';
import { CADENCE_DAYS, type RetentionTarget } from './schema';
import { removeAllOf, sweepablesIn, type Removed } from './sweep';

/** The job queue gives a run up after 55 minutes. The next one goes on with the projects that are still due. */
const TIME_LIMIT_MS = 45 * 60_000;

/** Returns nothing if the project has no rule that is switched on. */
async function runOn(
  project: Namespace,
  target: RetentionTarget,
  author: UserIdentity | null,
  signal?: AbortSignal,
): Promise<Removed | undefined> {
  const rule = await ruleOf(db(), project, target);
  if (!rule?.enabled) return undefined;
  const total = { removed: 0, freedBytes: 0 };
  for (const sweepable of await sweepablesIn(project, target, criteriaOf(settingsOf(rule)))) {
    const { removed, freedBytes } = await removeAllOf(sweepable, signal);
    total.removed += removed;
    total.freedBytes += freedBytes;
  }
  await db().$transaction(async (transaction) => {
    if (!signal?.aborted) await scheduleRetentionAfresh(transaction, project, [target]);
    if (total.removed > 0 || author)
      await recordAudit(transaction, {
        event: 'retention_run',
        author,
        namespace: project,
        targetId: project.id,
        details: { target, ...total },
      });
  });
  return total;
}

export async function runRetentionNow(
  caller: Caller,
  project: NamespaceRef,
  target: RetentionTarget,
): Promise<Removed> {
  const { namespace, user } = await authorizeUser(caller, 'retention:run', project);
  const total = await runOn(namespace, target, user);
  if (!total) throw brokenRule('retention-off');
  return total;
}

/** Those that have waited longest come first. */
function dueProjects(): Promise<{ id: number; target: RetentionTarget }[]> {
  return db().$queryRaw`
    SELECT id, target FROM (
      SELECT DISTINCT ON (n.id, rule.target) n.id, rule.target, enabled,
        greatest(saved_at, counted_from) + (${JSON.stringify(CADENCE_DAYS)}::jsonb ->> cadence)::int * interval '1 day' AS due_at
      FROM namespaces n CROSS JOIN unnest(n.ancestor_ids || n.id) WITH ORDINALITY line (id, depth)
      JOIN retention_rules rule ON rule.namespace_id = line.id
      LEFT JOIN retention_turns turn ON turn.project_id = n.id AND turn.target = rule.target
      WHERE n.kind = 'project' AND n.deleted_at IS NULL ORDER BY n.id, rule.target, depth DESC) nearest
    WHERE enabled AND due_at <= ${new Date()} ORDER BY due_at`;
}

export const RETENTION_RUNS: ScheduledJob = {
  name: 'apply-retention',
  schedule: '47 * * * *',
  run: async (stopping) => {
    const signal = AbortSignal.any([stopping, AbortSignal.timeout(TIME_LIMIT_MS)]);
    for (const { id, target } of await dueProjects()) {
      const project = !signal.aborted && (await findNamespace({ kind: 'project', id }));
      if (project)
        await runOn(project, target, null, signal).catch((error: unknown) =>
          log().error({ err: error, projectId: id, target }, 'retention failed, and will be tried again'),
        );
    }
    log().info('applied retention');
  },
};
