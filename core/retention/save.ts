import { db } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { requireAllBelow } from '../access/external';
import { withTreeLock } from '../access/tree-lock';
import { changesBetween } from '../audit/changes';
import { recordAudit } from '../audit/record';
import { CoreError, missing } from '../errors';
import type { NamespaceRef } from '../namespace-tree/ref';
import { forecastFor } from './preview';
import { changedSettings, ruleOf, scheduleRetentionAfresh, settingsOf } from './rules';
import {
  DEFAULT_RETENTION,
  type RetentionInput,
  type RetentionSettings,
  type RetentionTarget,
} from './schema';

const AUDITED = Object.keys(DEFAULT_RETENTION) as (keyof RetentionSettings)[];

/** Throws what saving would, for a caller that has other things to save first. Returns the function that saves. */
export async function prepareRetention(
  caller: Caller,
  ref: NamespaceRef,
  target: RetentionTarget,
  input: RetentionInput,
  { confirmed = false } = {},
): Promise<() => Promise<void>> {
  const grant = await authorizeUser(caller, 'retention:manage', ref);
  await requireAllBelow(grant.user, grant.action, grant.namespace.id);
  const settings = await changedSettings(grant.namespace, target, input);
  const present = await ruleOf(db(), grant.namespace, target);
  const changes = changesBetween(settingsOf(present), settings, AUDITED);
  // Saving again would put the next run off.
  if (Object.keys(changes).length === 0 && present?.namespaceId === grant.namespace.id)
    return () => Promise.resolve();
  // A rule that keeps some of the newest empties nothing.
  if (settings.enabled && settings.keepN === 0 && !confirmed) {
    const { emptied } = await forecastFor(grant, target, settings);
    if (emptied.length > 0) throw new CoreError({ type: 'rule', rule: 'removes-everything', names: emptied });
  }
  return () =>
    withTreeLock(grant, async (transaction, { namespace, user }) => {
      const key = { namespaceId: namespace.id, target };
      const data = { ...settings, savedAt: new Date() };
      await transaction.retentionRule.upsert({
        where: { namespaceId_target: key },
        create: { ...key, ...data },
        update: data,
      });
      await recordAudit(transaction, {
        event: 'retention_rule_updated',
        author: user,
        namespace,
        targetId: namespace.id,
        details: { target },
        changes,
      });
    });
}

export async function saveRetention(...request: Parameters<typeof prepareRetention>): Promise<void> {
  await (
    await prepareRetention(...request)
  )();
}

/** Makes a group or project follow the group above again. */
export async function removeRetention(
  caller: Caller,
  ref: NamespaceRef,
  target: RetentionTarget,
): Promise<void> {
  await withTreeLock(
    await authorizeUser(caller, 'retention:manage', ref),
    async (transaction, { namespace, user }) => {
      const { count } = await transaction.retentionRule.deleteMany({
        where: { namespaceId: namespace.id, target },
      });
      if (count === 0) throw missing('rule');
      await scheduleRetentionAfresh(transaction, namespace, [target]);
      await recordAudit(transaction, {
        event: 'retention_rule_deleted',
        author: user,
        namespace,
        targetId: namespace.id,
        details: { target },
      });
    },
  );
}
