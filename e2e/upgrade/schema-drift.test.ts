import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { expect, it } from 'vitest';
import { migrate } from '@/platform/database/migrate';
import { newDatabase } from '../support/database';
import { CHECKOUT } from '../support/server';
import { describeSchema } from './schema/catalog';
import { sqlForPrismaSchema } from './schema/prisma-sql';
import { queryAt } from './sql';

/** What the migrations make on purpose, and schema.prisma does not say: collations, partial indexes and triggers. */
const BEYOND_PRISMA = [
  'function require_instance_key',
  'trigger deploy_tokens.encrypted_secret_key',
  'trigger external_authorization.encrypted_key_key',
  'trigger mirrors.encrypted_password_key',
  'trigger proxy_settings.encrypted_password_key',
  'trigger proxy_upstreams.encrypted_password_key',
  'trigger sessions.encrypted_totp_secret_key',
  'trigger users.encrypted_totp_secret_key',
  'trigger variables.encrypted_value_key',
  'trigger webhooks.encrypted_secret_key',
  'trigger webhooks.encrypted_token_key',
  'function is_restoring',
  'function count_bytes',
  'function count_link',
  'function count_package_file',
  'function count_package',
  'function set_blob_use',
  'function follow_manifests',
  'function count_image_blob',
  'function count_tags',
  'trigger lfs_objects.count_bytes',
  'trigger proxy_blobs.count_bytes',
  'trigger package_files.count_bytes',
  'trigger packages.count_bytes',
  'trigger image_blobs.set_use',
  'trigger image_blobs.count_bytes',
  'trigger image_manifests.follow_inserted',
  'trigger image_manifests.follow_deleted',
  'trigger image_tags.count_inserted',
  'trigger image_tags.count_deleted',
  'trigger namespaces.note_place',
  'function count_trash',
  'trigger trash_items.count_bytes',
  'collation image_tags.name C',
  'collation proxy_tags.name C',
  "INDEX deploy_tokens_ci_idx ON public.deploy_tokens USING btree (holder_id, id) WHERE (name = 'gitlab-deploy-token'::text)",
  'INDEX deploy_tokens_expiring_idx ON public.deploy_tokens USING btree (expires_at) WHERE ((revoked_at IS NULL) AND (expires_at IS NOT NULL))',
  "INDEX packages_listed_idx ON public.packages USING btree (project_id, id) WHERE ((NOT hidden) AND (version <> ''::text))",
  'INDEX token_activity_old_secret_idx ON public.token_activity USING btree (token_id, old_generation) WHERE (old_generation IS NOT NULL)',
  'INDEX token_activity_refused_idx ON public.token_activity USING btree (token_id, first_at) WHERE (reason IS NOT NULL)',
  'function note_changed_columns',
  'function note_identity',
  'function note_link',
  'function note_membership',
  'function note_replaced',
  'function note_revocation',
  'function note_second_factor',
  'function note_secret_end',
  'function revocation_digest',
  'function revocation_subject',
  'trigger deploy_tokens.note_columns',
  'trigger deploy_tokens.note_keyless',
  'trigger deploy_tokens.note_limits',
  'trigger deploy_tokens.note_secret',
  'trigger group_links.note_columns',
  'trigger identities.note_identity',
  'trigger members.note_membership',
  'trigger namespaces.note_columns',
  'trigger personal_tokens.note_columns',
  'trigger personal_tokens.note_secret',
  'trigger retired_secrets.note_secret',
  'trigger runners.note_columns',
  'trigger runners.note_secret',
  'trigger trust_rules.note_columns',
  'trigger users.note_columns',
  'trigger users.note_email',
  'trigger users.note_password',
  'trigger users.note_recovery_codes',
  'trigger users.note_second_factor',
];

async function schemaOfMigrations() {
  const url = (await newDatabase()).env.DATABASE_URL;
  const pool = new pg.Pool({ connectionString: url });
  await migrate(pool, join(CHECKOUT, 'prisma/migrations')).finally(() => pool.end());
  return describeSchema(url);
}

async function schemaOfPrisma() {
  const url = (await newDatabase()).env.DATABASE_URL;
  const content = readFileSync(join(CHECKOUT, 'prisma/schema.prisma'), 'utf8');
  await queryAt(url, await sqlForPrismaSchema(content, url));
  return describeSchema(url);
}

it('builds the same database from the migrations as from schema.prisma', async () => {
  const [migrated, declared] = await Promise.all([schemaOfMigrations(), schemaOfPrisma()]);
  expect({
    onlyInMigrations: migrated.filter((line) => !declared.includes(line)),
    onlyInPrisma: declared.filter((line) => !migrated.includes(line)),
  }).toEqual({ onlyInMigrations: BEYOND_PRISMA.toSorted(), onlyInPrisma: [] });
});
