import { db, type Namespace, type RetentionRule, type Transaction } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { validate } from '../input/validate';
import type { NamespaceRef } from '../namespace-tree/ref';
import { idsAtAndAbove, NEAREST_FIRST } from '../namespace-tree/subtree';
import { DAY_MS } from '../time';
import { criteriaOf } from './criteria';
import {
  CADENCE_DAYS,
  DEFAULT_RETENTION,
  RETENTION_TARGETS,
  retentionSchema,
  type RetentionInput,
  type RetentionSettings,
  type RetentionTarget,
} from './schema';

export interface RetentionView extends RetentionSettings {
  /** The path of the group whose default this is. */
  inheritedFrom: string | null;
  isOwn: boolean;
  /** Only for a project whose rule is switched on. */
  nextRunAt: Date | null;
}

export function settingsOf(rule: RetentionRule | null | undefined): RetentionSettings {
  return rule ? retentionSchema.parse(rule) : DEFAULT_RETENTION;
}

/** Checks no access. Its own rule, or that of the nearest group above. */
export function ruleOf(
  client: Transaction,
  namespace: Namespace,
  target: RetentionTarget,
): Promise<(RetentionRule & { namespace: Namespace }) | null> {
  return client.retentionRule.findFirst({
    where: { namespaceId: { in: idsAtAndAbove(namespace) }, target },
    include: { namespace: true },
    orderBy: NEAREST_FIRST,
  });
}

async function retentionOf(namespace: Namespace, target: RetentionTarget): Promise<RetentionView> {
  const rule = await ruleOf(db(), namespace, target);
  const settings = settingsOf(rule);
  const isOwn = rule?.namespaceId === namespace.id;
  const view = { ...settings, isOwn, inheritedFrom: rule && !isOwn ? rule.namespace.fullPath : null };
  if (!rule?.enabled || namespace.kind === 'group') return { ...view, nextRunAt: null };
  const turn = await db().retentionTurn.findFirst({ where: { projectId: namespace.id, target } });
  const from = Math.max(rule.savedAt.getTime(), turn?.countedFrom.getTime() ?? 0);
  return { ...view, nextRunAt: new Date(from + CADENCE_DAYS[settings.cadence] * DAY_MS) };
}

export async function getRetention(
  caller: Caller,
  ref: NamespaceRef,
  target: RetentionTarget,
): Promise<RetentionView> {
  return retentionOf((await authorizeUser(caller, 'namespace:read', ref)).namespace, target);
}

/** The rule in force, with the given fields changed. Throws if the result is not valid. */
export async function changedSettings(
  namespace: Namespace,
  target: RetentionTarget,
  input: RetentionInput,
): Promise<RetentionSettings> {
  const given = Object.entries(validate(retentionSchema.partial(), input)).filter(
    ([, value]) => value !== undefined,
  );
  const settings = { ...settingsOf(await ruleOf(db(), namespace, target)), ...Object.fromEntries(given) };
  criteriaOf(settings);
  return target === 'images' ? { ...settings, keepSnapshotBuilds: null, keepFileCopies: null } : settings;
}

/** For projects that have come under another rule. They get a whole cadence in which somebody can look at its preview. */
export async function scheduleRetentionAfresh(
  transaction: Transaction,
  { id }: Namespace,
  targets: readonly RetentionTarget[] = RETENTION_TARGETS,
): Promise<void> {
  await transaction.$executeRaw`
    INSERT INTO retention_turns (project_id, target, counted_from)
    SELECT id, target, ${new Date()} FROM namespaces, unnest(${[...targets]}::text[]) target
    WHERE kind = 'project' AND (id = ${id} OR ancestor_ids @> ARRAY[${id}::int])
    ON CONFLICT (project_id, target) DO UPDATE SET counted_from = excluded.counted_from`;
}
