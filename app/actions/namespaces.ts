'use server';

import type { Page } from '@/core/input/paging';
import { createGroup, createProject } from '@/core/namespaces/create';
import { deleteNamespace } from '@/core/namespaces/delete';
import { createExample } from '@/core/namespaces/example';
import { releaseHeldPath } from '@/core/namespaces/held-paths';
import { listNamespaces, listPossibleParents } from '@/core/namespaces/list';
import type { NamespaceKind, NamespaceRef } from '@/core/namespace-tree/ref';
import { purgeDeleted } from '@/core/namespaces/purge';
import { restoreNamespace } from '@/core/namespaces/restore';
import type { NamespaceInput, NewNamespaceInput, RestoreInput } from '@/core/namespaces/schema';
import { transferNamespace } from '@/core/namespaces/transfer';
import { previewTransfer, type TransferPreview } from '@/core/namespaces/transfer-preview';
import { updateNamespace } from '@/core/namespaces/update';
import type { NamespaceView } from '@/core/namespaces/view';
import { parseRef, runAction } from '@/app/server/run-action';
import type { ActionResult } from './result';

const SUGGESTIONS = 8;

export async function searchNamespacesAction(search: string): Promise<ActionResult<Page<NamespaceView>>> {
  return runAction((caller) => listNamespaces(caller, { search, perPage: SUGGESTIONS }));
}

export async function searchParentsAction(
  kind: NamespaceKind,
  search: string,
): Promise<ActionResult<Page<NamespaceView>>> {
  return runAction((caller) => listPossibleParents(caller, kind, { search, perPage: SUGGESTIONS }));
}

export async function createGroupAction(input: NewNamespaceInput): Promise<ActionResult<NamespaceView>> {
  return runAction((caller) => createGroup(caller, input));
}

export async function createProjectAction(input: NewNamespaceInput): Promise<ActionResult<NamespaceView>> {
  return runAction((caller) => createProject(caller, input));
}

export async function createExampleAction(): Promise<ActionResult<NamespaceView>> {
  return runAction(createExample);
}

export async function updateNamespaceAction(
  ref: NamespaceRef,
  input: NamespaceInput,
): Promise<ActionResult<NamespaceView>> {
  return runAction((caller) => updateNamespace(caller, parseRef(ref), input));
}

export async function deleteNamespaceAction(ref: NamespaceRef): Promise<ActionResult<void>> {
  return runAction((caller) => deleteNamespace(caller, parseRef(ref)));
}

export async function releaseHeldPathAction(id: number): Promise<ActionResult<void>> {
  return runAction((caller) => releaseHeldPath(caller, id));
}

export async function restoreNamespaceAction(
  ref: NamespaceRef,
  input: RestoreInput,
): Promise<ActionResult<NamespaceView>> {
  return runAction((caller) => restoreNamespace(caller, parseRef(ref), input));
}

/** Only for what is deleted already, so that a stale page cannot remove what has been restored. */
export async function purgeNamespaceAction(ref: NamespaceRef): Promise<ActionResult<void>> {
  return runAction((caller) => purgeDeleted(caller, parseRef(ref)));
}

export async function previewTransferAction(
  ref: NamespaceRef,
  groupId: number,
): Promise<ActionResult<TransferPreview>> {
  return runAction((caller) => previewTransfer(caller, parseRef(ref), { kind: 'group', id: groupId }));
}

export async function transferNamespaceAction(
  ref: NamespaceRef,
  groupId: number,
): Promise<ActionResult<NamespaceView>> {
  return runAction((caller) => transferNamespace(caller, parseRef(ref), { kind: 'group', id: groupId }));
}
