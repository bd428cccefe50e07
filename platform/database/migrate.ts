import { hash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type pg from 'pg';
import { appliedMigrations, requireKnown, requirePublicSchema } from './ledger';
import { withTransaction } from './pool';

const MIGRATION_LOCK = 72707369; // The one that `prisma migrate` takes, so the two exclude each other.

const CREATE_LEDGER = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id VARCHAR(36) PRIMARY KEY,
    checksum VARCHAR(64) NOT NULL,
    finished_at TIMESTAMPTZ,
    migration_name VARCHAR(255) NOT NULL,
    logs TEXT,
    rolled_back_at TIMESTAMPTZ,
    started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
    applied_steps_count INTEGER NOT NULL DEFAULT 0
  )`;

export async function migrationsIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  return entries
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort();
}

/** Inside the caller's transaction, applies the migrations that are pending, or `only` those of them. */
export async function applyMigrations(
  client: pg.ClientBase,
  folder: string,
  only?: string[],
): Promise<string[]> {
  await requirePublicSchema(client);
  await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
  await client.query(CREATE_LEDGER);
  const known = await migrationsIn(folder);
  const applied = await appliedMigrations(client);
  requireKnown(applied, known);

  const pending = known.filter((name) => !applied.includes(name) && (only?.includes(name) ?? true));
  for (const name of pending) {
    const sql = await readFile(join(folder, name, 'migration.sql'), 'utf8');
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), hash('sha256', sql, 'hex'), name],
    );
  }
  return pending;
}

/**
 * Applies the pending migrations, all or none, and returns their names.
 * Prisma's own engine for this is a separate download, which starting must not depend on.
 */
export function migrate(pool: pg.Pool, folder: string): Promise<string[]> {
  return withTransaction((client) => applyMigrations(client, folder), '', pool);
}
