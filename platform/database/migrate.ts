import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type pg from 'pg';
import { OperatorError } from '../errors';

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

async function applyPending(client: pg.ClientBase, folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  const known = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
  const ledger = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  );
  const applied = ledger.rows.map((row) => row.name);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new OperatorError(
      `The database has a migration from a newer release (${unknown}). Upgrade Gatepass.`,
    );
  }
  const pending = known.filter((name) => !applied.includes(name)).sort();
  for (const name of pending) {
    const sql = await readFile(join(folder, name, 'migration.sql'), 'utf8');
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
    );
  }
  return pending;
}

/**
 * Applies the pending migrations, all or none, and returns their names.
 * Prisma's own engine for this is a separate download, which starting must not depend on.
 */
export async function migrate(pool: pg.Pool, folder: string): Promise<string[]> {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    await client.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    await client.query(CREATE_LEDGER);
    const applied = await applyPending(client, folder);
    await client.query('COMMIT');
    return applied;
  } finally {
    // Closing the connection rolls back whatever was not committed.
    client.release(true);
  }
}
