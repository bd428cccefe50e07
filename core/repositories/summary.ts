import { countBranches, findBranch, recentBranches, type Branch } from '@/platform/git/repository';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import type { NamespaceRef } from '../namespaces/ref';
import { isMirror } from './open';

const LISTED_BRANCHES = 20;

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
  const { storageKey } = namespace;
  const [named, recent, branchCount] = await Promise.all([
    namespace.defaultBranch === null ? undefined : findBranch(storageKey, namespace.defaultBranch),
    recentBranches(storageKey, LISTED_BRANCHES),
    countBranches(storageKey),
  ]);
  const defaultBranch = named ?? recent[0];
  const others = recent.filter((branch) => branch.name !== defaultBranch?.name);
  const branches = defaultBranch ? [defaultBranch, ...others].slice(0, LISTED_BRANCHES) : [];
  return { defaultBranch, branches, branchCount, isMirror: await isMirror(namespace) };
}
