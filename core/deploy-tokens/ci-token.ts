import {
  db,
  type DeployToken,
  type Namespace,
  type Prisma,
  type Transaction,
} from '@/platform/database/client';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import type { NamespaceRef } from '../namespace-tree/ref';
import { atOrBelow, idsAtAndAbove, NEAREST_FIRST } from '../namespace-tree/subtree';
import type { Located } from '../namespace-tree/urls';
import { CI_TOKEN_NAME } from './schema';
import { usernameOf } from '../access/username';
import { WITH_NAMESPACE } from './view';

type InTree = Pick<Namespace, 'id' | 'ancestorIds'>;

/** What those who manage a group or project may know of its jobs' token, which may be that of a group above. */
export interface CiTokenView {
  id: number;
  username: string;
  scopes: string[];
  namespace: Located & { id: number };
  /** It has leaked, and jobs get no token in its place. */
  blocksCiFallback: boolean;
}

/**
 * The namespace's own token of that name comes first, then the nearest group's; among equals, the newest. A leaked one
 * keeps its place in this order, even once deleted or past its expiry, or a job could trade its token for the next.
 * So does one whose chosen projects are all elsewhere, or narrowing it would hand out a wider one: only another of
 * the same group that names this project can stand in.
 */
async function firstInLine(
  client: Transaction,
  namespace: InTree,
  { at = new Date(), without }: { at?: Date; without?: number } = {},
): Promise<(DeployToken & { namespace: CiTokenView['namespace'] | null }) | null> {
  const firstOf = (among: Prisma.DeployTokenWhereInput): ReturnType<typeof firstInLine> =>
    client.deployToken.findFirst({
      where: {
        ...among,
        id: { not: without },
        name: CI_TOKEN_NAME,
        OR: [
          { blocksCiFallback: true },
          { revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: at } }] },
        ],
      },
      orderBy: [NEAREST_FIRST, { id: 'desc' }],
      include: WITH_NAMESPACE,
    });
  const token = await firstOf({ namespaceId: { in: idsAtAndAbove(namespace) } });
  if (!token?.projectIds.length || token.namespaceId === namespace.id) return token;
  const chosenHere = await client.namespace.count({
    where: { AND: [{ id: { in: token.projectIds } }, atOrBelow(namespace.id)] },
  });
  return chosenHere > 0
    ? token
    : firstOf({ namespaceId: token.namespaceId, projectIds: { has: namespace.id } });
}

function viewOf(token: Awaited<ReturnType<typeof firstInLine>>): CiTokenView | null {
  if (!token?.namespace) return null;
  const { id, scopes, namespace, blocksCiFallback } = token;
  return { id, username: usernameOf(token), scopes, namespace, blocksCiFallback };
}

/** Checks no access. The token that jobs get here, if any. */
export async function findCiToken(namespace: Namespace): Promise<DeployToken | null> {
  const token = await firstInLine(db(), namespace);
  return token?.blocksCiFallback ? null : token;
}

/** Checks no access. What is first in line at a token's namespace without that token, now or at a later time. */
export async function findNextInLine(
  client: Transaction,
  tokenId: number,
  namespace: InTree,
  at?: Date,
): Promise<CiTokenView | null> {
  return viewOf(await firstInLine(client, namespace, { at, without: tokenId }));
}

/** Checks no access. What jobs get once this token has expired: null for none, undefined if it is not for jobs. */
export async function findFallbackAtExpiry(
  client: Transaction,
  { id, name, expiresAt }: DeployToken,
  namespace: InTree | null,
): Promise<CiTokenView | null | undefined> {
  if (name !== CI_TOKEN_NAME || !namespace) return undefined;
  const next = await findNextInLine(
    client,
    id,
    namespace,
    expiresAt && expiresAt > new Date() ? expiresAt : undefined,
  );
  return next?.blocksCiFallback ? null : next;
}

/** The token that jobs get here, or the leaked one because of which they get none. */
export async function describeCiToken(caller: Caller, ref: NamespaceRef): Promise<CiTokenView | null> {
  const { namespace } = await authorize(caller, 'deploy-token:read', ref);
  return viewOf(await firstInLine(db(), namespace));
}

/** As the REST API and webhooks give it. */
export function presentCiToken(token: CiTokenView | null | undefined): object | null | undefined {
  if (!token) return token;
  const { id, username, scopes, namespace } = token;
  return {
    id,
    username,
    scopes,
    holder: { id: namespace.id, type: namespace.kind, full_path: namespace.fullPath },
  };
}
