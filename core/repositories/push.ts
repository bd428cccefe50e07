import type { Namespace } from '@/platform/database/client';
import { exchangeForPush, type PushRules, type RefChange } from '@/platform/git/push';
import { listRefs, NULL_ID } from '@/platform/git/refs';
import { recordArtifact } from '../access/activity/held';
import { authorizeLocally } from '../access/authorize';
import { userOf, type Caller } from '../access/caller';
import { mayRewriteHistory, refDenial, type RefDenial } from '../access/push-limits';
import { actorOf } from '../audit/actor';
import { CoreError } from '../errors';
import { findNamespace } from '../namespace-tree/find';
import { refTo } from '../namespace-tree/ref';
import {
  forceRefusal,
  loadProtection,
  protectionRefusal,
  pushLevelOf,
  refuseNamesake,
  type ProtectionOf,
} from '../protected-refs/decide';
import { lackOfRoom } from '../quota/room';
import { settleDefaultBranch } from './default-branch';
import { afterRefsMoved, watchForDrops } from './dropped';
import { refuseAmbiguousName, refuseShadowing } from './ref-names';
import type { GitExchange } from './transport';

const REFUSALS: Record<RefDenial, string> = {
  'ref-not-allowed': "this ref is not among the deploy token's push_refs",
  'ref-rewrite': 'a deploy token cannot move a tag or delete a ref',
};

/** Git deletes a ref wherever it is, if the client names an old id that does not exist. That would hide what was dropped. */
function refuseStaleDeletion({ ref, kind, from }: RefChange, refs: Map<string, string>): string | undefined {
  return kind === 'delete' && from !== (refs.get(ref) ?? NULL_ID)
    ? 'this ref has moved meanwhile; fetch, and try again'
    : undefined;
}

/** Decides again once the list of refs has arrived, then on each ref, and records it in a deploy token's activity. */
export async function receivePush(
  caller: Caller,
  granted: Namespace,
  exchange: GitExchange,
  identifyAgain?: () => Promise<Caller>,
): Promise<boolean> {
  const { storageKey } = granted;
  const addsOnly = !mayRewriteHistory(caller);
  const denials = new Map<string, RefDenial | undefined>();
  const results = new Map<string, boolean>();
  let recordDrops: Awaited<ReturnType<typeof watchForDrops>> | undefined;
  let hasReachedGit = false;

  async function decide(): Promise<{ project: Namespace; level: number }> {
    // A person may have been blocked meanwhile. A job's credential may expire during an honest push, and is not read again.
    const current = userOf(caller) && identifyAgain ? await identifyAgain() : caller;
    const { namespace, accessLevel } = await authorizeLocally(current, 'repository:push', 'project', () =>
      findNamespace(refTo(granted)),
    );
    return { project: namespace, level: pushLevelOf(current, accessLevel) };
  }

  async function lapseOf(changes: RefChange[], protectedBefore: ProtectionOf): Promise<string | undefined> {
    const grant = await decide().catch((error: unknown) => {
      if (!(error instanceof CoreError)) throw error;
    });
    if (!grant) return 'you may no longer push to this project';
    const [protectionOf, refs] = await Promise.all([loadProtection(grant.project), listRefs(storageKey)]);
    const isAffected = (change: RefChange): unknown =>
      protectionRefusal(protectionOf(change.ref), change.kind, grant.level) ??
      refuseNamesake(change, refs, protectionOf) ??
      (change.kind === 'update' &&
        forceRefusal(protectionOf(change.ref)) &&
        !forceRefusal(protectedBefore(change.ref)));
    return changes.some(isAffected)
      ? 'a ref of this push has been protected meanwhile; push again'
      : undefined;
  }

  async function loadRules(): Promise<PushRules> {
    const { project, level } = await decide();
    const [noRoom, protectionOf, refs] = await Promise.all([
      lackOfRoom(project),
      loadProtection(project),
      listRefs(storageKey),
    ]);
    const existing = new Set(refs.keys());
    return {
      refusalOf(change) {
        const denial = refDenial(caller, change);
        denials.set(change.ref, denial);
        if (denial) return REFUSALS[denial];
        const refusal =
          protectionRefusal(protectionOf(change.ref), change.kind, level) ??
          (change.kind === 'delete' ? refuseStaleDeletion(change, refs) : noRoom) ??
          refuseAmbiguousName(change) ??
          (addsOnly ? refuseShadowing(change, existing) : undefined) ??
          refuseNamesake(change, existing, protectionOf);
        if (!refusal) existing.add(change.ref);
        return refusal;
      },
      forceRefusalOf: ({ ref }) => (addsOnly ? 'non-fast-forward' : forceRefusal(protectionOf(ref))),
      lapseOf: (changes) => lapseOf(changes, protectionOf),
      async beforeGit(changes) {
        hasReachedGit = changes.length > 0;
        if (!addsOnly) recordDrops = await watchForDrops(project, await actorOf(caller), changes);
      },
      onResult(ref, reason, wasForced) {
        results.set(ref, reason === undefined);
        if (wasForced && addsOnly) denials.set(ref, 'ref-rewrite');
        // It has not moved, and no limit of the token is to blame.
        else if (reason !== undefined && !denials.get(ref)) denials.delete(ref);
      },
    };
  }

  try {
    return await exchangeForPush(storageKey, exchange, loadRules);
  } finally {
    // Also for a client that left before the report: its refs may have moved.
    for (const [name, denial] of denials) recordArtifact({ type: 'ref', name }, denial);
    await recordDrops?.(results);
    if (hasReachedGit) await Promise.all([settleDefaultBranch(granted), afterRefsMoved(granted)]);
  }
}
