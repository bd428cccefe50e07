import type { Branch } from '@/platform/git/repository';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import { missing } from '../errors';
import type { NamespaceRef } from '../namespace-tree/ref';
import { loadProtection } from '../protected-refs/decide';
import { onHost } from './host';
import { FIND_BRANCH, LIST_BRANCHES } from './host-operations';
import { isMirror } from './open';
import { isRefName, mistakenFor } from './ref-names';

export type { Branch };

export interface RepositorySummary {
  /** Absent while the repository is empty. */
  defaultBranch: Branch | undefined;
  /** The default branch, then those with the newest commits. */
  branches: Branch[];
  branchCount: number;
  isMirror: boolean;
}

export async function summariseRepository(caller: Caller, project: NamespaceRef): Promise<RepositorySummary> {
  const { namespace } = await authorize(caller, 'repository:browse', project);
  const { storageKey, defaultBranch } = namespace;
  const { branches, branchCount } = await onHost(LIST_BRANCHES, { storageKey, defaultBranch });
  return {
    defaultBranch: branches.find(({ name }) => !mistakenFor(name)),
    branches,
    branchCount,
    isMirror: await isMirror(namespace),
  };
}

export async function getBranch(
  caller: Caller,
  project: NamespaceRef,
  name: string,
): Promise<Branch & { isDefault: boolean; isProtected: boolean }> {
  const { namespace } = await authorize(caller, 'repository:browse', project);
  const { storageKey, defaultBranch } = namespace;
  const branch = isRefName(name) && (await onHost(FIND_BRANCH, { storageKey, name }));
  if (!branch) throw missing('ref');
  const isProtected = (await loadProtection(namespace))(`refs/heads/${name}`) !== undefined;
  return { ...branch, isDefault: name === defaultBranch, isProtected };
}
