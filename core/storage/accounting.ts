import { storageWarningMail } from '@/messages/mail';
import type { PeriodicTask } from '@/platform/background/periodic-tasks';
import { config } from '@/platform/config/config';
import { db, rawSql } from '@/platform/database/client';
import { mailManagers } from '../deploy-tokens/notices/mail';
import { storagePath } from '../namespace-tree/urls';
import { inBinaryUnits, WARNING_SHARE } from '../quota/kinds';
import { IS_COUNTED, KEPT_BYTES } from '../quota/totals';

const FOLDING_LOCK = 47_283_710;

/** Lower than the share that warns, so that a group which hovers there gets one mail. */
const RELIEF_SHARE = 0.75;

/** Moves the triggers' counts into the totals. Those of a project that is gone are dropped. */
async function foldChanges(): Promise<void> {
  await db().$executeRaw`
    WITH moved AS (
      DELETE FROM storage_changes WHERE (SELECT pg_try_advisory_xact_lock(${FOLDING_LOCK}::bigint)) RETURNING *),
    holders AS (SELECT id FROM namespaces WHERE id IN (SELECT namespace_id FROM moved) FOR KEY SHARE SKIP LOCKED),
    postponed AS (
      INSERT INTO storage_changes (namespace_id, kind, bytes) SELECT namespace_id, kind, bytes FROM moved
      WHERE namespace_id NOT IN (SELECT id FROM holders) AND EXISTS (SELECT FROM namespaces WHERE id = namespace_id))
    INSERT INTO storage_totals (namespace_id, kind, bytes)
    SELECT namespace_id, kind, sum(bytes) FROM moved JOIN holders ON holders.id = namespace_id GROUP BY 1, 2
    ON CONFLICT (namespace_id, kind) DO UPDATE SET bytes = storage_totals.bytes + excluded.bytes`;
}

/** Mails the Owners of each group that has newly come near its limit. */
export async function warnOfFullGroups(): Promise<void> {
  const changed = await db().$queryRaw<{ id: number; used: number; wasWarned: boolean }[]>`
    SELECT id, used, storage_warned_at IS NOT NULL AS "wasWarned" FROM namespaces top, LATERAL (
      SELECT coalesce(sum(bytes), 0)::float8 AS used FROM namespaces n JOIN ${rawSql(KEPT_BYTES)} kept ON namespace_id = n.id
      WHERE n.ancestor_ids @> ARRAY[top.id] AND ${rawSql(IS_COUNTED)}) totals
    WHERE storage_limit_bytes IS NOT NULL AND deleted_at IS NULL AND CASE WHEN storage_warned_at IS NULL
      THEN used >= storage_limit_bytes * ${WARNING_SHARE}::float8 ELSE used < storage_limit_bytes * ${RELIEF_SHARE}::float8 END`;
  for (const { id, used, wasWarned } of changed) {
    await db().$transaction(async (transaction) => {
      // Of several nodes, only one finds the row as it was.
      const [group] = await transaction.namespace.updateManyAndReturn({
        where: { id, storageLimitBytes: { not: null }, storageWarnedAt: wasWarned ? { not: null } : null },
        data: { storageWarnedAt: wasWarned ? null : new Date() },
      });
      if (!group?.storageLimitBytes || wasWarned) return;
      const mail = storageWarningMail({
        fullPath: group.fullPath,
        used: inBinaryUnits(used),
        limit: inBinaryUnits(group.storageLimitBytes),
        link: config().consoleUrl + storagePath(group),
      });
      await mailManagers(transaction, group, 'namespace:update', mail, { canWait: true });
    });
  }
}

export const STORAGE_ACCOUNTING: PeriodicTask = {
  name: 'account-for-storage',
  everyMs: 5000,
  run: async (stopping) => (stopping.aborted ? undefined : foldChanges().then(warnOfFullGroups)),
};
