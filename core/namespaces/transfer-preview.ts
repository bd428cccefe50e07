import { db } from '@/platform/database/client';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { whereActive } from '../access/token-state';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow } from '../namespace-tree/subtree';
import { ruleOf } from '../retention/rules';
import { RETENTION_TARGETS, type RetentionTarget } from '../retention/schema';
import { namesBelow } from './full-names';
import { guardsOfReleases } from './release-guards';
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
  /** The paths of the groups whose protection of releases ends. */
  protectionLost: string[];
  /** Where a rule of the new group starts to remove what is old. */
  retentionGained: RetentionTarget[];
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
  const retentionGained: RetentionTarget[] = [];
  for (const kind of RETENTION_TARGETS) {
    const [present, coming] = [await ruleOf(db(), root, kind), await ruleOf(db(), target, kind)];
    if (coming?.enabled && ![root.id, coming.namespaceId].includes(present?.namespaceId ?? 0))
      retentionGained.push(kind);
  }
  return {
    protectionLost: (await guardsOfReleases(db(), left)).map(({ fullPath }) => fullPath),
    retentionGained,
    newPath: namesBelow(target, root).fullPath,
    gaining: await tokensOf(entered, ids),
    losing: await tokensOf(left, ids),
  };
}
