import { db, type TrashItem } from '@/platform/database/client';
import { authorizeUser, type UserGrant } from '../access/authorize';
import type { Caller } from '../access/caller';
import { recordAudit } from '../audit/record';
import { brokenRule } from '../errors';
import { restoreImageContent } from '../images/trash';
import type { NamespaceRef } from '../namespace-tree/ref';
import { restorePackageContent } from '../packages/trash';
import { loadProtection, protectionRefusal, pushLevelOf } from '../protected-refs/decide';
import { onHost } from '../repositories/host';
import { CREATE_REF, RELEASE_COMMITS } from '../repositories/host-operations';
import { isMirror } from '../repositories/open';
import { refMistakenFor } from '../repositories/ref-names';
import { claimItem } from '../trash/keep';
import { loadItem } from './list';

export interface Restored {
  /** For a ref: its full name now. */
  ref: string | null;
  /** The tags that name something else by now, and were left alone. */
  skippedTags: string[];
}

/** A restore overwrites nothing. If the ref exists, as after a forced push, the commits get a name beside it. */
async function restoreRef(
  { namespace: project, caller, user, accessLevel }: UserGrant,
  item: TrashItem,
): Promise<string> {
  if (await isMirror(project)) throw brokenRule('mirror');
  const id = item.digest ?? '';
  const protectionOf = await loadProtection(project);
  const beside = item.name.replace(
    /^refs\/(heads\/|tags\/)?/,
    (folder) => `${folder}restored-${id.slice(0, 8)}/`,
  );
  const refs = [item.name, beside].filter(
    (ref) =>
      !refMistakenFor(ref) &&
      !protectionRefusal(protectionOf(ref), 'create', pushLevelOf(caller, accessLevel)),
  );
  if (refs.length === 0) throw brokenRule('ref-protected');
  const result = await onHost(CREATE_REF, { projectId: project.id, refs, id });
  if (typeof result === 'string') throw brokenRule(result === 'gone' ? 'commits-gone' : 'name-in-use');

  await db().$transaction(async (transaction) => {
    await claimItem(transaction, item.id);
    await transaction.trashItem.delete({ where: { id: item.id } });
    await recordAudit(transaction, {
      event: 'ref_restored',
      author: user,
      namespace: project,
      targetId: project.id,
      details: { ref: item.name, restoredAs: result.ref === item.name ? undefined : result.ref },
      changes: { commit: { from: null, to: id } },
    });
  });
  if ((await db().trashItem.count({ where: { projectId: project.id, kind: 'ref', digest: id } })) === 0)
    await onHost(RELEASE_COMMITS, { storageKey: project.storageKey, id });
  return result.ref;
}

/** It works past a storage limit too, since it undoes a mistake. */
export async function restoreItem(caller: Caller, ref: NamespaceRef, id: number): Promise<Restored> {
  const grant = await authorizeUser(caller, 'trash:restore', ref);
  const { namespace: project, user } = grant;
  const item = await loadItem(project, id);
  if (item.kind === 'ref') return { ref: await restoreRef(grant, item), skippedTags: [] };
  const restore = item.format === 'image' ? restoreImageContent : restorePackageContent;
  return { ref: null, skippedTags: await restore(project, { user }, item) };
}
