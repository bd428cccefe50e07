// A restore must not bring back access that was taken away. So every table, and every column of the tables that decide
// access, is either noted by the triggers of the `revocations` migration or listed here.
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { DEPLOY_TOKEN_RULES } from '@/core/revocations/deploy-tokens';
import { GROUP_LINK_RULES, NAMESPACE_RULES } from '@/core/revocations/members';
import { PERSONAL_TOKEN_RULES } from '@/core/revocations/personal-tokens';
import { RUNNER_RULES } from '@/core/revocations/runners';
import { TRUST_RULE_RULES } from '@/core/revocations/trust-rules';
import { USER_RULES } from '@/core/revocations/users';
import { migrate } from '@/platform/database/migrate';
import { newDatabase } from '../support/database';
import { CHECKOUT } from '../support/server';

const words = (text) => text.trim().split(/\s+/);

const OTHER_TABLES = {
  'every row ends when a record is applied': 'sessions job_passwords exchanged_credentials',
  'ends with the membership that it stands for': 'held_path_users',
  'settings, which a restore sets back, as the manual says': `instance access_policies external_authorization variables
    webhooks mirrors proxy_settings proxy_upstreams release_policies protected_refs retention_rules`,
  'content and names': `blobs images image_blobs image_manifests image_tags image_uploads lfs_objects packages
    package_files package_names package_tags proxy_blobs proxy_manifests proxy_tags former_paths former_usernames held_paths
    trash_items trash_rows`,
  bookkeeping: `_prisma_migrations audit_events deliveries key_proposals leak_notices mail_turn notices rate_limits
    repository_removals deletions retired_keys revocations token_activity storage_changes storage_totals
    token_pulls retention_turns unsettled_pushes`,
};

const ATTRIBUTION = 'created_by_id created_by_name seen_by_id seen_by_name';

/** For each table: a row, the columns that are set once, and those whose change takes no access away. */
const TABLES = {
  users: {
    row: `(username, username_key, name, email, password_hash, encrypted_totp_secret, recovery_code_hashes)
      VALUES ('u', 'u', 'u', 'u@example.com', 'SECRET', 'SECRET', '{SECRET}')`,
    harmless: 'username username_key name unconfirmed_email totp_step',
  },
  namespaces: {
    row: `(kind, ancestor_ids, name, path, full_name, full_path, path_key, storage_key)
      VALUES ('group', '{}', 'g', 'g', 'g', 'g', 'g', 'g')`,
    fixed: 'kind storage_key',
    harmless: `name path full_name full_path path_key description default_branch classification_label max_token_days
      storage_limit_bytes storage_warned_at ancestor_ids personal_owner_id`,
  },
  deploy_tokens: {
    row: "(holder_id, name, scopes, secret_hash, last_four) VALUES (1, 't', '{a}', 'SECRET', 'four')",
    fixed: 'holder_id name username',
    harmless: `last_four encrypted_secret description last_used_at last_used_ip used_scopes generation rotated_at
      overlap_ends_at next_notice_at ${ATTRIBUTION}`,
  },
  retired_secrets: {
    row: "(token_id, generation, secret_hash, ends_at) VALUES (1, 0, 'OLD SECRET', now())",
    fixed: 'token_id generation secret_hash',
    harmless: 'seen_by_id',
  },
  trust_rules: {
    row: "(token_id, issuer, claims, created_by_id, created_by_name) VALUES (1, 'i', '{}', 1, 'u')",
    fixed: 'token_id issuer audience claims pin_claims jwks created_by_id created_by_name',
  },
  personal_tokens: {
    row: "(user_id, name, scopes, secret_hash, last_four) VALUES (1, 't', '{a}', 'SECRET', 'four')",
    fixed: 'user_id',
    harmless: 'name description last_four seen_by_ids',
  },
  runners: {
    row: `(holder_id, description, secret_hash, last_four, job_scoped, job_timeout_seconds)
      VALUES (1, 'r', 'SECRET', 'four', true, 60)`,
    fixed: 'holder_id',
    harmless: `description last_four contacted_at reset_at ${ATTRIBUTION}`,
  },
  members: {
    row: '(namespace_id, user_id, access_level) VALUES (1, 1, 30)',
    fixed: 'namespace_id user_id provider_group',
  },
  group_links: {
    row: "(namespace_id, provider_group, access_level) VALUES (1, 'team', 30)",
    fixed: 'namespace_id provider_group',
  },
  identities: {
    row: "(issuer, subject, user_id) VALUES ('i', 's', 1)",
    fixed: 'issuer subject user_id',
    harmless: 'groups_in_userinfo pending_groups',
  },
};

const RULES = {
  deploy_tokens: DEPLOY_TOKEN_RULES,
  trust_rules: TRUST_RULE_RULES,
  personal_tokens: PERSONAL_TOKEN_RULES,
  runners: RUNNER_RULES,
  users: USER_RULES,
  namespaces: NAMESPACE_RULES,
  group_links: GROUP_LINK_RULES,
};

let pool;
const rows = async (sql, values) => (await pool.query(sql, values)).rows;

beforeAll(async () => {
  const connectionString = (await newDatabase()).env.DATABASE_URL;
  pool = new pg.Pool({ connectionString, max: 1 });
  await migrate(pool, join(CHECKOUT, 'prisma/migrations'));
  for (const [table, { row }] of Object.entries(TABLES)) await rows(`INSERT INTO ${table} ${row}`);
  await rows('DELETE FROM revocations');
});
afterAll(() => pool.end());

async function notedBy(sql) {
  await rows('BEGIN');
  try {
    await rows(sql);
    return await rows('SELECT subject, field, value FROM revocations');
  } finally {
    await rows('ROLLBACK');
  }
}

function anotherValue(column, type) {
  if (column === 'encrypted_totp_secret') return 'NULL';
  if (['parent_id', 'personal_owner_id'].includes(column)) return '1';
  if (type === 'boolean') return `NOT ${column}`;
  if (type === 'jsonb') return `'{"id": "1"}'`;
  if (['integer', 'double precision'].includes(type)) return `coalesce(${column}, 0) + 10`;
  if (type.startsWith('timestamp')) return "'2001-01-01'";
  return type === 'ARRAY' ? "'{7}'" : `coalesce(${column}, '') || '2'`;
}

it('knows of every table whether it decides access', async () => {
  const tables = await rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
  expect(tables.map(({ tablename }) => tablename).sort()).toEqual(
    [...Object.keys(TABLES), ...Object.values(OTHER_TABLES).flatMap(words)].sort(),
  );
});

it.each(Object.entries(TABLES))(
  'notes each change to %s that can take access away, with a rule for it and with no secret',
  async (table, { fixed = '', harmless = '' }) => {
    const columns = await rows(
      `SELECT column_name AS name, data_type AS type FROM information_schema.columns
       WHERE table_schema = 'public' AND table_name = $1 AND column_name <> ALL($2)`,
      [table, ['id', 'created_at', ...words(fixed)]],
    );
    const entries = await notedBy(`DELETE FROM ${table}`);
    expect(entries).not.toEqual([]);
    const unnoted = [];
    for (const { name, type } of columns) {
      const noted = await notedBy(`UPDATE ${table} SET ${name} = ${anotherValue(name, type)}`);
      if (noted.length === 0) unnoted.push(name);
      entries.push(...noted);
    }
    expect(unnoted.sort()).toEqual(words(harmless).filter(Boolean).sort());
    expect(
      entries.filter(({ subject, field }) => !RULES[subject.split('/')[0]]?.fields[field.split('/')[0]]),
    ).toEqual([]);
    expect(JSON.stringify(entries)).not.toContain('SECRET');
  },
);

it('takes a second factor that a new instance key encrypts anew for the same one', async () => {
  expect(await notedBy("UPDATE users SET encrypted_totp_secret = 'under another key'")).toEqual([]);
});
