import { exchangeWithGit, type GitExchange, type GitService } from '@/platform/git/transport';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import { settleDefaultBranch } from './default-branch';

export type { GitExchange };

export const GIT_SERVICES = {
  'repository:fetch': 'upload-pack',
  'repository:push': 'receive-pack',
} as const satisfies Record<string, GitService>;

export type GitAction = keyof typeof GIT_SERVICES;

/** Runs one request against the repository, and returns whether Git succeeded. */
export type GitChannel = (exchange: GitExchange) => Promise<boolean>;

export async function openRepository(
  caller: Caller,
  action: GitAction,
  projectPath: string,
): Promise<GitChannel> {
  const { namespace } = await authorize(caller, action, { kind: 'project', path: projectPath });
  return async (exchange) => {
    try {
      return await exchangeWithGit(GIT_SERVICES[action], namespace.storageKey, exchange);
    } finally {
      // Also after a failure: the refs may have moved before the client went away.
      if (action === 'repository:push' && exchange.request) await settleDefaultBranch(namespace);
    }
  };
}
