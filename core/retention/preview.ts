import { db, type Namespace } from '@/platform/database/client';
import { authorizeUser, type UserGrant } from '../access/authorize';
import type { Caller } from '../access/caller';
import { deniedBelow } from '../access/external';
import type { NamespaceRef } from '../namespace-tree/ref';
import { criteriaOf } from './criteria';
import { changedSettings } from './rules';
import type { KeepReason, RetentionInput, RetentionSettings, RetentionTarget } from './schema';
import { sweepablesIn, type Fate } from './sweep';

const LISTED = 100;

/** A preview stops after the image or package with which it has looked at this many versions. */
const MAX_VERSIONS_SEEN = 100_000;

export interface RetentionPreview {
  removed: number;
  freedBytes: number;
  /** How many stay for each reason. */
  kept: Partial<Record<KeepReason, number>>;
  /** The first of those that go, and of those that stay. */
  going: Fate[];
  staying: Fate[];
  /** The first of the images or packages that would have no version left, now or once they have been idle for long enough. */
  emptied: string[];
  /** There was more than one preview looks at. */
  isPartial: boolean;
}

/** The projects for which a rule here would count. */
async function projectsUnder(
  { namespace, user, action }: UserGrant,
  target: RetentionTarget,
): Promise<{ projects: Namespace[]; hasHidden: boolean }> {
  if (namespace.kind === 'project') return { projects: [namespace], hasHidden: false };
  const below = { ancestorIds: { has: namespace.id } };
  const overriding = (await db().retentionRule.findMany({ where: { target, namespace: below } })).map(
    (rule) => rule.namespaceId,
  );
  const hidden = (await deniedBelow(user, action, namespace.id)).map(({ id }) => id);
  const projects = await db().namespace.findMany({
    where: {
      ...below,
      [target]: { some: {} },
      id: { notIn: [...overriding, ...hidden] },
      NOT: { ancestorIds: { hasSome: overriding } },
    },
    orderBy: { pathKey: 'asc' },
  });
  return { projects, hasHidden: hidden.length > 0 };
}

export async function forecastFor(
  grant: UserGrant,
  target: RetentionTarget,
  settings: RetentionSettings,
): Promise<RetentionPreview> {
  const criteria = criteriaOf(settings);
  const { projects, hasHidden } = await projectsUnder(grant, target);
  const preview: RetentionPreview = {
    removed: 0,
    freedBytes: 0,
    kept: {},
    going: [],
    staying: [],
    emptied: [],
    isPartial: hasHidden,
  };
  let seen = 0;
  for (const project of projects) {
    for (const sweepable of await sweepablesIn(project, target, criteria)) {
      if (seen >= MAX_VERSIONS_SEEN) return { ...preview, isPartial: true };
      const { fates, freedBytes } = await sweepable.forecast();
      seen += fates.length;
      preview.freedBytes += freedBytes;
      for (const fate of fates) {
        if (fate.reason) preview.kept[fate.reason] = (preview.kept[fate.reason] ?? 0) + 1;
        else preview.removed++;
        const list = fate.reason ? preview.staying : preview.going;
        if (list.length < LISTED) list.push(fate);
      }
      if (
        fates[0] &&
        fates.every(({ reason }) => !reason || reason === 'recent') &&
        preview.emptied.length < 10
      )
        preview.emptied.push(fates[0].name);
    }
  }
  return preview;
}

/** What the rule in force, with these changes, would remove if it ran now. It changes nothing, and counts as no pull. */
export async function previewRetention(
  caller: Caller,
  ref: NamespaceRef,
  target: RetentionTarget,
  input: RetentionInput,
): Promise<RetentionPreview> {
  const grant = await authorizeUser(caller, 'retention:preview', ref);
  return forecastFor(grant, target, await changedSettings(grant.namespace, target, input));
}
