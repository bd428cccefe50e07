import type pg from 'pg';
import { OperatorError } from '../runtime/errors';

export type Queryable = pg.Pool | pg.ClientBase;

/** The last folder of prisma/migrations, for a console that runs where those files are not. */
export const LATEST_MIGRATION = '20261225050000_retention';

export async function hasTable(client: Queryable, name: string): Promise<boolean> {
  const { rows } = await client.query<{ found: boolean }>('SELECT to_regclass($1) IS NOT NULL AS found', [
    name,
  ]);
  return rows[0]?.found ?? false;
}

/** In order. None for a database that Gatepass has never used. */
export async function appliedMigrations(client: Queryable): Promise<string[]> {
  if (!(await hasTable(client, '_prisma_migrations'))) return [];
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  );
  return rows.map((row) => row.name).sort();
}

export function requireKnown(applied: string[], known: string[], what = 'The database'): void {
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new OperatorError(`${what} has a migration from a newer release (${unknown}). Upgrade Gatepass.`);
}

/** The fingerprint of the instance key in use. Absent before the first start. */
export async function storedFingerprint(client: Queryable): Promise<string | undefined> {
  if (!(await hasTable(client, 'instance'))) return undefined;
  return (await client.query<{ key_fingerprint: string }>('SELECT key_fingerprint FROM instance')).rows[0]
    ?.key_fingerprint;
}

/** Prisma names the schema `public` in every query, while migrations and raw SQL follow the search path. */
export async function requirePublicSchema(client: Queryable): Promise<void> {
  const { rows } = await client.query<{ name: string | null }>('SELECT current_schema() AS name');
  const name = rows[0]?.name;
  if (name && name !== 'public')
    throw new OperatorError(
      `The database's user works in the schema ${name}, and Gatepass needs public. Run ALTER ROLE CURRENT_USER SET search_path = public.`,
    );
}
