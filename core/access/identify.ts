import { config } from '@/platform/config/config';
import { db } from '@/platform/database/client';
import { countAttempt } from '@/platform/rate-limit';
import { CoreError } from '../errors';
import { areDeployTokensBarred } from '../settings/load';
import { hashSecret, hasForm, DEPLOY_PREFIX, RUNNER_PREFIX } from '../tokens/secret';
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
type DeployCaller = Extract<Caller, { kind: 'deploy-token' }>;

async function findDeployCaller(where: TokenKey, username?: string): Promise<DeployCaller | undefined> {
  const token = await db().deployToken.findUnique({
    where,
    select: { ...TOKEN_IDENTITY, username: true, holder: HOLDER },
  });
  if (!token || (username !== undefined && !usernameMatches(username, usernameOf(token)))) return undefined;
  return { kind: 'deploy-token', token, holder: token.holder, barred: await areDeployTokensBarred() };
}

/** A job's password is its deploy token, with an end of its own. */
async function findJobCaller(where: TokenKey, username?: string): Promise<DeployCaller | undefined> {
  const job = await db().jobPassword.findUnique({ where });
  const caller = job && (await findDeployCaller({ id: job.deployTokenId }, username));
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
export async function identifyTokenById(kind: keyof typeof FINDERS, id: number): Promise<Caller> {
  return (await FINDERS[kind]({ id })) ?? { kind: 'unrecognised' };
}

async function findBySecret(secret: string, username: string | undefined): Promise<Caller | undefined> {
  const where = { secretHash: hashSecret(secret) };
  if (hasForm(secret, DEPLOY_PREFIX))
    return (await findDeployCaller(where, username)) ?? findJobCaller(where, username);
  return hasForm(secret, RUNNER_PREFIX) ? findRunnerCaller(where) : findPersonalCaller(where);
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
    const caller = await findBySecret(secret.trim(), username);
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
