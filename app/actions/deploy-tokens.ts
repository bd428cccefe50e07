'use server';

import type { Page } from '@/core/input/paging';
import type { NamespaceRef } from '@/core/namespaces/ref';
import { createDeployToken } from '@/core/tokens/create';
import { listDeployTokens } from '@/core/tokens/find';
import { revokeDeployToken } from '@/core/tokens/revoke';
import type { DeployTokenInput } from '@/core/tokens/schema';
import type { CreatedDeployToken, DeployTokenView } from '@/core/tokens/view';
import { parseRef, runAction } from '../server/run-action';
import type { ActionResult } from './result';

export async function listDeployTokensAction(
  holder: NamespaceRef,
  page: number,
): Promise<ActionResult<Page<DeployTokenView>>> {
  return runAction((caller) =>
    listDeployTokens(caller, parseRef(holder), { page, activeOnly: true, newestFirst: true }),
  );
}

export async function createDeployTokenAction(
  holder: NamespaceRef,
  input: DeployTokenInput,
): Promise<ActionResult<CreatedDeployToken>> {
  return runAction((caller) => createDeployToken(caller, parseRef(holder), input));
}

export async function revokeDeployTokenAction(
  holder: NamespaceRef,
  tokenId: number,
): Promise<ActionResult<void>> {
  return runAction((caller) => revokeDeployToken(caller, parseRef(holder), tokenId));
}
