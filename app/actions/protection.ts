'use server';

import { parseRef, runAction } from '@/app/server/run-action';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import {
  protectRef,
  unprotectRef,
  updateProtectedRef,
  type ProtectedRefView,
} from '@/core/protected-refs/rules';
import type { NewProtectionInput, ProtectionInput, RefKind } from '@/core/protected-refs/schema';
import type { ReleasePolicyInput } from '@/core/release-policy/schema';
import { updateReleasePolicy, type ReleasePolicyView } from '@/core/release-policy/settings';
import type { ActionResult } from './result';

function parseKind(kind: unknown): RefKind {
  return kind === 'tag' ? 'tag' : 'branch';
}

export async function protectRefAction(
  ref: NamespaceRef,
  kind: RefKind,
  input: NewProtectionInput,
): Promise<ActionResult<ProtectedRefView>> {
  return runAction((caller) => protectRef(caller, parseRef(ref), parseKind(kind), input));
}

export async function updateProtectedRefAction(
  ref: NamespaceRef,
  kind: RefKind,
  name: string,
  input: ProtectionInput,
): Promise<ActionResult<ProtectedRefView>> {
  return runAction((caller) =>
    updateProtectedRef(caller, parseRef(ref), parseKind(kind), String(name), input),
  );
}

export async function unprotectRefAction(
  ref: NamespaceRef,
  kind: RefKind,
  name: string,
): Promise<ActionResult<void>> {
  return runAction((caller) => unprotectRef(caller, parseRef(ref), parseKind(kind), String(name)));
}

export async function updateReleasePolicyAction(
  ref: NamespaceRef,
  input: ReleasePolicyInput,
): Promise<ActionResult<ReleasePolicyView>> {
  return runAction((caller) => updateReleasePolicy(caller, parseRef(ref), input));
}
