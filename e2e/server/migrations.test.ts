import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { LATEST_MIGRATION } from '@/platform/database/ledger';
import { migrate, migrationsIn } from '@/platform/database/migrate';
import { databaseUrl, query } from '../support/database';
import { scratchFolder, unique } from '../support/scratch';
import { CHECKOUT, sharedServer } from '../support/server';

const MIGRATIONS = join(CHECKOUT, 'prisma/migrations');
let pool;

beforeEach(async () => {
  const name = unique('migrations').replace('-', '_');
  await query(`CREATE DATABASE ${name}`);
  pool = new pg.Pool({ connectionString: databaseUrl(sharedServer(), name) });
});
afterEach(() => pool.end());

function withExtraMigration(sql) {
  const folder = scratchFolder();
  cpSync(MIGRATIONS, folder, { recursive: true });
  mkdirSync(join(folder, '99990101000000_extra'));
  writeFileSync(join(folder, '99990101000000_extra/migration.sql'), sql);
  return folder;
}

it('applies each migration once, even when two nodes start together', async () => {
  const applied = await Promise.all([migrate(pool, MIGRATIONS), migrate(pool, MIGRATIONS)]);
  expect(applied.map((names) => names.length > 0).sort()).toEqual([false, true]);
});

it('leaves nothing of a migration that fails', async () => {
  await migrate(pool, MIGRATIONS);
  await expect(migrate(pool, withExtraMigration('CREATE TABLE half (id int); SELECT 1/0;'))).rejects.toThrow(
    'division by zero',
  );
  expect((await pool.query("SELECT to_regclass('half') AS found")).rows).toEqual([{ found: null }]);
});

it('refuses a database that a newer release has migrated', async () => {
  await migrate(pool, withExtraMigration('SELECT 1'));
  await expect(migrate(pool, MIGRATIONS)).rejects.toThrow('from a newer release');
});

it('names its latest migration for a console that has no files', async () => {
  expect((await migrationsIn(MIGRATIONS)).at(-1)).toBe(LATEST_MIGRATION);
});
