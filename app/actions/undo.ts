'use server';

import { parseRef, runAction } from '@/app/server/run-action';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { purgeItem } from '@/core/undo/purge';
import { restoreItem, type Restored } from '@/core/undo/restore';
import type { ActionResult } from './result';

export async function restoreItemAction(project: NamespaceRef, id: number): Promise<ActionResult<Restored>> {
  return runAction((caller) => restoreItem(caller, parseRef(project), id));
}

export async function purgeItemAction(
  project: NamespaceRef,
  id: number,
): Promise<ActionResult<{ contentRemains: boolean }>> {
  return runAction((caller) => purgeItem(caller, parseRef(project), id));
}
