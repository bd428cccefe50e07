import { db } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { whereActive } from '../access/token-state';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow } from '../namespace-tree/subtree';
import { namesBelow } from './full-names';
import { groupsAffected, requireTransferable } from './transfer';

const LISTED_TOKENS = 50;

export interface AffectedTokens {
  total: number;
  /** Those that were used last. */
  tokens: { id: number; name: string; scopes: string[]; holderPath: string; lastUsedAt: Date | null }[];
}

export interface TransferPreview {
  newPath: string;
  gaining: AffectedTokens;
  losing: AffectedTokens;
}

/** The active tokens of some groups that reach at least one of the projects, once those are below them. */
async function tokensOf(groupIds: number[], projectIds: number[]): Promise<AffectedTokens> {
  const where = {
    AND: [
      whereActive(),
      { OR: [{ projectIds: { isEmpty: true } }, { projectIds: { hasSome: projectIds } }] },
    ],
    namespaceId: { in: groupIds },
  };
  const rows = await db().deployToken.findMany({
    where,
    include: { namespace: { select: { fullPath: true } } },
    orderBy: [{ lastUsedAt: { sort: 'desc', nulls: 'last' } }, { id: 'desc' }],
    take: LISTED_TOKENS,
  });
  return {
    total: await db().deployToken.count({ where }),
    tokens: rows.map(({ id, name, scopes, lastUsedAt, namespace }) => ({
      id,
      name,
      scopes,
      lastUsedAt,
      holderPath: namespace?.fullPath ?? '',
    })),
  };
}

/** It shows no more of a token than a Maintainer sees of those that are inherited. Throws what the transfer would. */
export async function previewTransfer(
  caller: Caller,
  ref: NamespaceRef,
  to: NamespaceRef,
): Promise<TransferPreview> {
  const { namespace: root, user } = await authorizeUser(caller, 'namespace:preview-transfer', ref);
  const { namespace: target } = await authorizeUser(caller, 'group:preview-transfer', to);
  await requireTransferable(db(), user, root, target);
  const { left, entered } = groupsAffected(root, target);
  const moved = await db().namespace.findMany({ where: atOrBelow(root.id), select: { id: true } });
  const ids = moved.map(({ id }) => id);
  return {
    newPath: namesBelow(target, root).fullPath,
    gaining: await tokensOf(entered, ids),
    losing: await tokensOf(left, ids),
  };
}
