import { exchangeForFetch } from '@/platform/git/upload-pack';
import { advertiseForPush } from '@/platform/git/push';
import type { GitExchange, GitService } from '@/platform/git/transport';
import type { Caller } from '../access/caller';
import { settleDefaultBranch } from './default-branch';
import { openProject, type GitAction } from './open';
import { receivePush } from './push';
import { mistakenFor } from './ref-names';

export type { GitExchange };

export const GIT_SERVICES = {
  'repository:fetch': 'upload-pack',
  'repository:push': 'receive-pack',
} as const satisfies Record<GitAction, GitService>;

/** Runs one request against the repository, and returns whether Git succeeded, or a whole answer to be sent. */
export type GitChannel = (exchange: GitExchange) => Promise<boolean | Buffer>;

export async function openRepository(
  caller: Caller,
  action: GitAction,
  projectPath: string,
  identifyAgain?: () => Promise<Caller>,
): Promise<GitChannel> {
  const namespace = await openProject(caller, action, projectPath);
  const { storageKey, defaultBranch } = namespace;
  if (action === 'repository:fetch') return (exchange) => exchangeForFetch(storageKey, exchange);
  // Otherwise this push could not delete that branch.
  if (defaultBranch !== null && mistakenFor(defaultBranch)) await settleDefaultBranch(namespace);
  return (exchange) =>
    exchange.request
      ? receivePush(caller, namespace, exchange, identifyAgain)
      : advertiseForPush(storageKey, exchange);
}
