import { config } from '@/platform/config/config';
import { db } from '@/platform/database/client';
import { countAttempt } from '@/platform/rate-limit';
import { recordWrongUsername } from '../activity/record';
import { CoreError } from '../errors';
import { areDeployTokensBarred } from '../settings/load';
import { hashSecret, hasForm, DEPLOY_PREFIX, RUNNER_PREFIX } from '../tokens/secret';
import { usernameMatches, usernameOf } from '../tokens/username';
import { ANONYMOUS, type Caller, type DeployCaller, type Origin } from './caller';

export interface TokenCredential {
  secret: string;
  /** Given by protocols on which a deploy token's username must match. */
  username?: string;
}

const USER_IDENTITY = {
  id: true,
  username: true,
  name: true,
  email: true,
  isAdmin: true,
  blockedAt: true,
} as const;
const TOKEN_IDENTITY = { id: true, scopes: true, expiresAt: true, revokedAt: true } as const;
const HOLDER = { select: { id: true, kind: true, ancestorIds: true } } as const;

type TokenKey = { secretHash: string } | { id: number };

/** `generation` says which of its secrets is meant, where that is not the current one. */
async function findDeployCaller(
  where: TokenKey,
  origin: Origin,
  generation?: number,
): Promise<(DeployCaller & { username: string }) | undefined> {
  const token = await db().deployToken.findUnique({
    where,
    select: {
      ...TOKEN_IDENTITY,
      username: true,
      disabledAt: true,
      allowedIps: true,
      generation: true,
      holder: HOLDER,
    },
  });
  if (!token) return undefined;
  const secret =
    generation === undefined || generation === token.generation
      ? { generation: token.generation, endsAt: null }
      : await db().retiredSecret.findUniqueOrThrow({
          where: { tokenId_generation: { tokenId: token.id, generation } },
          select: { generation: true, endsAt: true },
        });
  const barred = await areDeployTokensBarred();
  return {
    kind: 'deploy-token',
    token,
    holder: token.holder,
    username: usernameOf(token),
    origin,
    secret,
    barred,
  };
}

async function findRetiredCaller(
  where: { secretHash: string },
  origin: Origin,
): ReturnType<typeof findDeployCaller> {
  const retired = await db().retiredSecret.findUnique({ where });
  return retired ? findDeployCaller({ id: retired.tokenId }, origin, retired.generation) : undefined;
}

/** A job's password is its deploy token, with an end of its own. */
async function findJobCaller(where: TokenKey, origin: Origin): ReturnType<typeof findDeployCaller> {
  const job = await db().jobPassword.findUnique({ where });
  const caller = job && (await findDeployCaller({ id: job.deployTokenId }, origin));
  return caller
    ? { ...caller, job: { id: job.id, expiresAt: job.expiresAt, endedAt: job.endedAt } }
    : undefined;
}

async function findPersonalCaller(where: TokenKey): Promise<Caller | undefined> {
  const token = await db().personalToken.findUnique({
    where,
    select: { ...TOKEN_IDENTITY, user: { select: USER_IDENTITY } },
  });
  return token ? { kind: 'personal-token', token, user: token.user } : undefined;
}

async function findRunnerCaller(where: TokenKey): Promise<Caller | undefined> {
  const runner = await db().runner.findUnique({ where, select: { id: true, holder: HOLDER } });
  return runner ? { kind: 'runner', runnerId: runner.id, holder: runner.holder } : undefined;
}

const FINDERS = {
  'deploy-token': findDeployCaller,
  'job-password': findJobCaller,
  'personal-token': findPersonalCaller,
};

/** For a stand-in that has proved which token it was issued for. */
export async function identifyTokenById(
  { kind, id, generation }: { kind: keyof typeof FINDERS; id: number; generation: number },
  origin: Origin,
): Promise<Caller> {
  return (await FINDERS[kind]({ id }, origin, generation)) ?? { kind: 'unrecognised' };
}

async function findBySecret(
  secret: string,
  username: string | undefined,
  origin: Origin,
): Promise<Caller | undefined> {
  const where = { secretHash: hashSecret(secret) };
  if (hasForm(secret, RUNNER_PREFIX)) return findRunnerCaller(where);
  if (!hasForm(secret, DEPLOY_PREFIX)) return findPersonalCaller(where);
  const caller =
    (await findDeployCaller(where, origin)) ??
    (await findRetiredCaller(where, origin)) ??
    (await findJobCaller(where, origin));
  if (!caller || username === undefined || usernameMatches(username, caller.username)) return caller;
  recordWrongUsername(caller);
  return undefined;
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
  for (const { secret, username } of given) {
    const caller = await findBySecret(secret.trim(), username, origin);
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
