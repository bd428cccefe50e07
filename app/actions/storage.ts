'use server';

import { parseRef, runAction } from '@/app/server/run-action';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { setStorageLimit } from '@/core/storage/limit';
import type { StorageLimitInput } from '@/core/storage/schema';
import type { ActionResult } from './result';

export async function setStorageLimitAction(
  group: NamespaceRef,
  input: StorageLimitInput,
): Promise<ActionResult<void>> {
  return runAction((caller) => setStorageLimit(caller, parseRef(group), input));
}
