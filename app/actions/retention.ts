'use server';

import { parseRef, runAction } from '@/app/server/run-action';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { previewRetention, type RetentionPreview } from '@/core/retention/preview';
import { runRetentionNow } from '@/core/retention/run';
import { removeRetention, saveRetention } from '@/core/retention/save';
import type { RetentionInput, RetentionTarget } from '@/core/retention/schema';
import type { Removed } from '@/core/retention/sweep';
import type { ActionResult } from './result';

function parseTarget(target: unknown): RetentionTarget {
  return target === 'packages' ? 'packages' : 'images';
}

export async function previewRetentionAction(
  ref: NamespaceRef,
  target: RetentionTarget,
  input: RetentionInput,
): Promise<ActionResult<RetentionPreview>> {
  return runAction((caller) => previewRetention(caller, parseRef(ref), parseTarget(target), input));
}

export async function saveRetentionAction(
  ref: NamespaceRef,
  target: RetentionTarget,
  input: RetentionInput,
  confirmed: boolean,
): Promise<ActionResult<void>> {
  return runAction((caller) =>
    saveRetention(caller, parseRef(ref), parseTarget(target), input, { confirmed: confirmed === true }),
  );
}

export async function removeRetentionAction(
  ref: NamespaceRef,
  target: RetentionTarget,
): Promise<ActionResult<void>> {
  return runAction((caller) => removeRetention(caller, parseRef(ref), parseTarget(target)));
}

export async function runRetentionAction(
  project: NamespaceRef,
  target: RetentionTarget,
): Promise<ActionResult<Removed>> {
  return runAction((caller) => runRetentionNow(caller, parseRef(project), parseTarget(target)));
}
