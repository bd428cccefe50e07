import { lookup } from '@/platform/database/lookup';
import type { DeployCaller, TokenIdentity, TokenLimits, UserIdentity, WorkloadIdentity } from './caller';

export interface DeployRow extends TokenLimits {
  id: number;
  username: string | null;
  keyless: boolean;
  scopes: string[];
  expiresAt: Date | null;
  revokedAt: Date | null;
  disabledAt: Date | null;
  namespace: DeployCaller['namespace'];
  generation: number;
  endsAt: Date | null;
  jobId: number | null;
  jobExpiresAt: Date;
  jobEndedAt: Date | null;
  jobProjectId: number | null;
  jobConfined: boolean;
  /** For an exchanged credential. */
  identity: (Omit<WorkloadIdentity, 'expiresAt'> & { scopes: string[] }) | null;
  identityExpiresAt: Date;
  external: { enabled: boolean; allowDeployTokens: boolean; url: string } | null;
}

// A deploy token has four kinds of secret. Each query has the columns of the alias `secret` below.
const NO_JOB = 'NULL::int, NULL::timestamp, NULL::timestamp, NULL::int';
const NO_IDENTITY = 'NULL::json, NULL::timestamp';
const CURRENT = `SELECT id, generation, NULL::timestamp, ${NO_JOB}, ${NO_IDENTITY} FROM deploy_tokens s`;
const RETIRED = `SELECT token_id, generation, ends_at, ${NO_JOB}, ${NO_IDENTITY} FROM retired_secrets s`;
const OF_JOB = `SELECT deploy_token_id, NULL::int, NULL::timestamp, id, expires_at, ended_at, project_id, ${NO_IDENTITY} FROM job_passwords s`;
const EXCHANGED = `
  SELECT token_id, NULL::int, NULL::timestamp, ${NO_JOB}, json_build_object(
    'ruleId', rule_id, 'isRuleDeleted', NOT EXISTS (SELECT FROM trust_rules r WHERE r.id = s.rule_id AND r.token_id = s.token_id),
    'credentialId', id, 'scopes', scopes, 'workload', workload), expires_at FROM exchanged_credentials s`;

// A job whose project is unknown falls under the policy of the token's own group.
const JOB_CONFINED = `"jobId" IS NOT NULL AND EXISTS (
  SELECT FROM namespaces n JOIN access_policies ON group_id = ANY(n.ancestor_ids || n.id)
  WHERE n.id IN ("jobProjectId", holder_id) AND confine_job_credentials)`;

/** All that a decision needs of a deploy token, for the first of `secrets` that finds one. */
function deployTokenOf(...secrets: string[]): string {
  return `
    SELECT t.id, username, keyless, identity, "identityExpiresAt", scopes, expires_at AS "expiresAt", revoked_at AS "revokedAt", disabled_at AS "disabledAt",
      allowed_ips AS "allowedIps", coalesce(secret.generation, t.generation) AS generation, "endsAt", "jobId", "jobExpiresAt", "jobEndedAt",
      "jobProjectId", ${JOB_CONFINED} AS "jobConfined",
      project_ids AS "projectIds", name_patterns AS "namePatterns", push_refs AS "pushRefs",
      CASE WHEN project_ids = '{}' THEN project_ids
        ELSE ARRAY(SELECT DISTINCT unnest(ancestor_ids) FROM namespaces WHERE id = ANY(project_ids) AND holder_id = ANY(ancestor_ids)) END AS "projectAncestorIds",
      (SELECT json_build_object('id', id, 'kind', kind, 'ancestorIds', ancestor_ids) FROM namespaces WHERE id = holder_id) AS namespace,
      (SELECT json_build_object('enabled', enabled, 'allowDeployTokens', allow_deploy_tokens, 'url', url)
       FROM external_authorization WHERE id = 1) AS external
    FROM (${secrets.join(' UNION ALL ')} LIMIT 1) secret (token_id, generation, "endsAt", "jobId", "jobExpiresAt", "jobEndedAt", "jobProjectId",
      identity, "identityExpiresAt")
    JOIN deploy_tokens t ON t.id = token_id`;
}

export const deployTokenBySecret = lookup<{ secretHash: string }, DeployRow>(
  { secretHash: 'text' },
  deployTokenOf(
    ...[CURRENT, RETIRED, OF_JOB, EXCHANGED].map(
      (secrets) => `${secrets} WHERE s.secret_hash = asked."secretHash"`,
    ),
  ),
);

/** What a bearer says. It finds nothing once the instance key that signed it, or its epoch, has been replaced. */
interface Signed {
  id: number;
  signedWith: string;
}

const SIGNED = { id: 'int', signedWith: 'text' };
const KEY_IN_USE = 'asked."signedWith" = (SELECT key_fingerprint || bearer_epoch FROM instance)';

export const currentBearerEpoch = lookup<{ id: number }, { epoch: string }>(
  { id: 'int' },
  'SELECT bearer_epoch AS epoch FROM instance WHERE id = asked.id',
);

export const deployTokenById = lookup<Signed & { generation: number }, DeployRow>(
  { ...SIGNED, generation: 'int' },
  deployTokenOf(
    `${CURRENT} WHERE s.id = asked.id AND s.generation = asked.generation AND ${KEY_IN_USE}`,
    `${RETIRED} WHERE s.token_id = asked.id AND s.generation = asked.generation AND ${KEY_IN_USE}`,
  ),
);

export const deployTokenByJob = lookup<Signed, DeployRow>(
  SIGNED,
  deployTokenOf(`${OF_JOB} WHERE s.id = asked.id AND ${KEY_IN_USE}`),
);

export const deployTokenByExchange = lookup<Signed, DeployRow>(
  { ...SIGNED, id: 'bigint' },
  deployTokenOf(`${EXCHANGED} WHERE s.id = asked.id AND ${KEY_IN_USE}`),
);

/** For an ID token, which has no `signedWith`, and for a bearer that was issued for one. */
export const deployTokenByRule = lookup<
  { id: number; ruleId: number; signedWith?: string },
  DeployRow & { isRuleDeleted: boolean }
>(
  { ...SIGNED, ruleId: 'int' },
  `SELECT *, NOT EXISTS (SELECT FROM trust_rules r WHERE r.id = asked."ruleId" AND r.token_id = asked.id) AS "isRuleDeleted"
   FROM (${deployTokenOf(`${CURRENT} WHERE s.id = asked.id AND (asked."signedWith" IS NULL OR ${KEY_IN_USE})`)}) token`,
);

export interface PersonalRow extends TokenIdentity, Omit<UserIdentity, 'id'> {
  userId: number;
}

const PERSONAL = `
  SELECT t.id, scopes, expires_at AS "expiresAt", revoked_at AS "revokedAt",
    user_id AS "userId", username, u.name, email, is_admin AS "isAdmin", blocked_at AS "blockedAt"
  FROM personal_tokens t JOIN users u ON u.id = user_id`;

export const personalTokenBySecret = lookup<{ secretHash: string }, PersonalRow>(
  { secretHash: 'text' },
  `${PERSONAL} WHERE secret_hash = asked."secretHash"`,
);
export const personalTokenById = lookup<Signed, PersonalRow>(
  SIGNED,
  `${PERSONAL} WHERE t.id = asked.id AND ${KEY_IN_USE}`,
);
