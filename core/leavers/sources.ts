// For each kind of credential, how to find those whose secret a person knows.
import { db, type Prisma } from '@/platform/database/client';
import { whereActive } from '../access/token-state';
import { patternsOf, type ClaimRules } from '../access/trust/claims';
import { notExpired } from '../input/expiry';
import { NOT_DELETED } from '../namespace-tree/subtree';
import type { Located } from '../namespace-tree/urls';
import { secretsHandedToRunnersOf } from './handed-secrets';

/** A personal access token that an administrator made for somebody else. */
interface SeenPersonalToken {
  kind: 'personal_access_token';
  id: number;
  name: string;
  namespace: null;
  paused: false;
  /** Whose it is. */
  username: string;
  lastFour: string;
}

export type SeenCredential = SeenInNamespace | SeenPersonalToken;

type SeenInNamespace = {
  /** A mirror has its project's. */
  id: number;
  name: string;
  namespace: Located & { id: number };
  paused: boolean;
} & (
  | {
      kind: 'deploy_token';
      /** They know only a secret that rotation has replaced, and that works until the overlap ends. */
      oldSecret: boolean;
      /** They were not shown the secret, but it went to a runner whose token they had. */
      throughRunner: boolean;
    }
  /** They know no secret, but may have chosen a workload of their own. `name` is the token's. */
  | { kind: 'trust_rule'; tokenId: number; claims: string[] }
  | { kind: 'runner'; stopped: boolean }
  | { kind: 'webhook'; hasHeaderToken: boolean }
  | { kind: 'mirror'; username: string; intervalMinutes: number }
);

interface Source {
  total: number;
  find: (window: { skip: number; take: number }) => Promise<SeenCredential[]>;
}

type Within = Prisma.NamespaceWhereInput;

const LOCATED = { select: { id: true, kind: true, fullPath: true } } as const;

async function deployTokens(seenById: number, within: Within): Promise<Source> {
  const handed = await secretsHandedToRunnersOf(seenById);
  const working = { endsAt: { gt: new Date() } };
  const known: Prisma.DeployTokenWhereInput[] = [
    { seenById },
    ...handed.map(({ tokenId, generation }) => ({ id: tokenId, generation })),
    { retiredSecrets: { some: { ...working, OR: [{ seenById }, ...handed] } } },
  ];
  const where = { AND: [whereActive(), { OR: known }], namespace: { is: within } };
  const include = {
    namespace: LOCATED,
    retiredSecrets: { where: { ...working, seenById }, select: { generation: true } },
  };
  return {
    total: await db().deployToken.count({ where }),
    find: async (window) => {
      const tokens = await db().deployToken.findMany({ where, include, orderBy: { id: 'asc' }, ...window });
      return tokens.flatMap(({ id, name, namespace, disabledAt, retiredSecrets, ...token }) => {
        if (!namespace) return [];
        const sawCurrent = token.seenById === seenById;
        const wasHandedCurrent = handed.some(
          ({ tokenId, generation }) => tokenId === id && generation === token.generation,
        );
        return {
          kind: 'deploy_token',
          id,
          name,
          namespace,
          paused: disabledAt !== null,
          oldSecret: !sawCurrent && !wasHandedCurrent,
          throughRunner: !sawCurrent && (wasHandedCurrent || retiredSecrets.length === 0),
        };
      });
    },
  };
}

async function trustRules(createdById: number, within: Within): Promise<Source> {
  const where = { createdById, token: { ...whereActive(), namespace: { is: within } } };
  return {
    total: await db().trustRule.count({ where }),
    find: async (window) => {
      const include = { token: { include: { namespace: LOCATED } } };
      const rows = await db().trustRule.findMany({ where, include, orderBy: { id: 'asc' }, ...window });
      return rows.flatMap(({ id, tokenId, claims, token: { name, namespace, disabledAt } }) =>
        namespace
          ? {
              kind: 'trust_rule',
              id,
              name,
              namespace,
              paused: disabledAt !== null,
              tokenId,
              claims: patternsOf(claims as ClaimRules).map((entry) => entry.join('=')),
            }
          : [],
      );
    },
  };
}

async function runners(seenById: number, within: Within): Promise<Source> {
  const where = { seenById, namespace: within, ...notExpired() };
  return {
    total: await db().runner.count({ where }),
    find: async (window) => {
      const rows = await db().runner.findMany({
        where,
        include: { namespace: LOCATED },
        orderBy: { id: 'asc' },
        ...window,
      });
      return rows.map(({ id, description, namespace, pausedAt, stoppedAt }) => ({
        kind: 'runner',
        id,
        name: description || `#${id}`,
        namespace,
        paused: pausedAt !== null || stoppedAt !== null,
        stopped: stoppedAt !== null,
      }));
    },
  };
}

async function webhooks(seenById: number, within: Within): Promise<Source> {
  const where = { seenById, namespace: within };
  return {
    total: await db().webhook.count({ where }),
    find: async (window) => {
      const rows = await db().webhook.findMany({
        where,
        include: { namespace: LOCATED },
        orderBy: { id: 'asc' },
        ...window,
      });
      return rows.map(({ id, url, namespace, encryptedToken }) => ({
        kind: 'webhook',
        id,
        name: new URL(url).host,
        namespace,
        paused: false,
        hasHeaderToken: encryptedToken !== null,
      }));
    },
  };
}

async function mirrors(seenById: number, within: Within): Promise<Source> {
  const where = { seenById, encryptedPassword: { not: null }, project: within };
  return {
    total: await db().mirror.count({ where }),
    find: async (window) => {
      const rows = await db().mirror.findMany({
        where,
        include: { project: LOCATED },
        orderBy: { projectId: 'asc' },
        ...window,
      });
      return rows.map(({ project, url, username, intervalMinutes }) => ({
        kind: 'mirror',
        id: project.id,
        name: url,
        namespace: project,
        paused: false,
        username,
        intervalMinutes,
      }));
    },
  };
}

async function personalTokens(seenById: number): Promise<Source> {
  const where = { seenByIds: { has: seenById }, ...whereActive() };
  return {
    total: await db().personalToken.count({ where }),
    find: async (window) => {
      const include = { user: { select: { username: true } } };
      const rows = await db().personalToken.findMany({ where, include, orderBy: { id: 'asc' }, ...window });
      return rows.map(({ id, name, lastFour, user: { username } }) => ({
        kind: 'personal_access_token',
        id,
        name,
        namespace: null,
        paused: false,
        username,
        lastFour,
      }));
    },
  };
}

/**
 * Checks no access. Personal tokens come first, since they can create the rest. Runners come next: until its token is
 * reset, a runner is handed each newly rotated secret.
 */
export function sourcesOf(userId: number, within: Within | 'instance'): Promise<Source[]> {
  const isInstance = within === 'instance';
  return Promise.all([
    ...(isInstance ? [personalTokens(userId)] : []),
    ...[runners, deployTokens, trustRules, webhooks, mirrors].map((source) =>
      source(userId, isInstance ? NOT_DELETED : within),
    ),
  ]);
}
