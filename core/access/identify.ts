import { config } from '@/platform/config/config';
import { db } from '@/platform/database/client';
import { countAttempt } from '@/platform/rate-limit';
import { CoreError } from '../errors';
import { hashSecret, isDeploySecret } from '../tokens/secret';
import { usernameMatches, usernameOf } from '../tokens/username';
import { ANONYMOUS, type Caller } from './caller';

export interface TokenCredential {
  secret: string;
  /** Given by protocols on which a deploy token's username must match. */
  username?: string;
}

export interface Origin {
  /** Failures are counted per service and address. */
  service: string;
  address: string;
}

const USER_IDENTITY = { id: true, username: true, name: true, isAdmin: true, blockedAt: true } as const;
const TOKEN_IDENTITY = { id: true, scopes: true, expiresAt: true, revokedAt: true } as const;

type TokenKey = { secretHash: string } | { id: number };

async function findDeployCaller(where: TokenKey, username?: string): Promise<Caller | undefined> {
  const token = await db().deployToken.findUnique({
    where,
    select: {
      ...TOKEN_IDENTITY,
      username: true,
      holder: { select: { id: true, kind: true, ancestorIds: true } },
    },
  });
  if (!token || (username !== undefined && !usernameMatches(username, usernameOf(token)))) return undefined;
  return { kind: 'deploy-token', token, holder: token.holder };
}

async function findPersonalCaller(where: TokenKey): Promise<Caller | undefined> {
  const token = await db().personalToken.findUnique({
    where,
    select: { ...TOKEN_IDENTITY, user: { select: USER_IDENTITY } },
  });
  return token ? { kind: 'personal-token', token, user: token.user } : undefined;
}

/** For a stand-in that has proved which token it was issued for. */
export async function identifyTokenById(
  kind: 'deploy-token' | 'personal-token',
  id: number,
): Promise<Caller> {
  return (
    (await (kind === 'deploy-token' ? findDeployCaller : findPersonalCaller)({ id })) ?? {
      kind: 'unrecognised',
    }
  );
}

/**
 * The first of the credentials that is a token says who is calling. The limit is consulted only after all
 * have proved wrong, so it can never lock out a valid token.
 */
export async function identifyToken(
  credentials: (TokenCredential | undefined)[],
  origin: Origin,
): Promise<Caller> {
  const given = credentials.filter((credential): credential is TokenCredential =>
    Boolean(credential?.secret.trim()),
  );
  if (given.length === 0) return ANONYMOUS;
  for (const { secret: pasted, username } of given) {
    const secret = pasted.trim();
    const where = { secretHash: hashSecret(secret) };
    const caller = await (isDeploySecret(secret)
      ? findDeployCaller(where, username)
      : findPersonalCaller(where));
    if (caller) return caller;
  }
  const limit = { name: 'token-failures', attempts: config().authFailureLimit, windowSeconds: 60 };
  const retryAfterSeconds = await countAttempt(limit, `${origin.service} ${origin.address}`);
  if (retryAfterSeconds) throw new CoreError({ type: 'throttled', retryAfterSeconds });
  return { kind: 'unrecognised' };
}

export async function identifySession(sessionId: string | undefined): Promise<Caller> {
  if (!sessionId) return ANONYMOUS;
  const session = await db().session.findUnique({
    where: { id: sessionId, expiresAt: { gt: new Date() }, user: { blockedAt: null } },
    select: { user: { select: USER_IDENTITY } },
  });
  return session ? { kind: 'session', user: session.user, sessionId } : ANONYMOUS;
}
