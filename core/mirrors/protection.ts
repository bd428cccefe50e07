import type { Namespace } from '@/platform/database/client';
import { toBytes } from '@/platform/git/pkt-line';
import { refChange, type RefChange } from '@/platform/git/push';
import { isAncestor, listRefs, NULL_ID } from '@/platform/git/refs';
import { forceRefusal, loadProtection, protectionRefusal, refuseNamesake } from '../protected-refs/decide';
import { ROLES } from '../roles';

/**
 * Splits what an update would do into the changes that it may make and those that protection forbids. A mirror counts as
 * the Maintainer who could set it up, or setting one up would be a way around a group's rules.
 */
export async function screenChanges(
  project: Namespace,
  staging: string,
  staged: { ref: string; id: string }[],
): Promise<{ allowed: RefChange[]; refused: RefChange[] }> {
  const [protectionOf, before] = await Promise.all([loadProtection(project), listRefs(project.storageKey)]);
  const after = new Map(staged.map(({ ref, id }) => [toBytes(ref).toString(), id]));
  const screened = { allowed: [] as RefChange[], refused: [] as RefChange[] };
  for (const ref of new Set([...before.keys(), ...after.keys()])) {
    const change = refChange(ref, before.get(ref) ?? NULL_ID, after.get(ref) ?? NULL_ID);
    if (change.from === change.to || !/^refs\/(heads|tags)\//.test(ref)) continue;
    const protection = protectionOf(ref);
    const isRefused =
      protectionRefusal(protection, change.kind, ROLES.maintainer) ??
      refuseNamesake(change, before, protectionOf) ??
      (change.kind === 'update' &&
        forceRefusal(protection) &&
        !(await isAncestor(staging, change.from, change.to)));
    screened[isRefused ? 'refused' : 'allowed'].push(change);
  }
  return screened;
}
