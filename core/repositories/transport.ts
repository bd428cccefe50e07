import { exchangeForFetch } from '@/platform/git/pack-cache';
import { exchangeWithGit, type GitExchange, type GitService } from '@/platform/git/transport';
import type { Caller } from '../access/caller';
import { settleDefaultBranch } from './default-branch';
import { openProject, type GitAction } from './open';

export type { GitExchange };

export const GIT_SERVICES = {
  'repository:fetch': 'upload-pack',
  'repository:push': 'receive-pack',
} as const satisfies Record<GitAction, GitService>;

/** Runs one request against the repository, and returns whether Git succeeded. */
export type GitChannel = (exchange: GitExchange) => Promise<boolean>;

export async function openRepository(
  caller: Caller,
  action: GitAction,
  projectPath: string,
): Promise<GitChannel> {
  const namespace = await openProject(caller, action, projectPath);
  return async (exchange) => {
    try {
      const { storageKey } = namespace;
      return await (action === 'repository:fetch'
        ? exchangeForFetch(storageKey, exchange)
        : exchangeWithGit(GIT_SERVICES[action], storageKey, exchange));
    } finally {
      // Also after a failure: the refs may have moved before the client went away.
      if (action === 'repository:push' && exchange.request) await settleDefaultBranch(namespace);
    }
  };
}
