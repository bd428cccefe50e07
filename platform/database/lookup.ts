import { hash } from 'node:crypto';
import pg from 'pg';
import { batched } from '../async/batch';
import { config } from '../config/config';
import { errorCode } from '../runtime/errors';
import { pool } from './pool';

const TIMEOUT_MS = 15_000;
const { INT8, TIMESTAMP } = pg.types.builtins;

const ISO_TIMESTAMP = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?$/;

/** In UTC, as Prisma has it. Any other form, such as `infinity`, is an invalid date and is never guessed at. */
function parseTimestamp(text: string): Date {
  return new Date(ISO_TIMESTAMP.test(text) ? `${text.replace(' ', 'T')}Z` : NaN);
}

/** No bigint here exceeds a safe integer. */
const PARSERS = new Map<number, unknown>([
  [TIMESTAMP, parseTimestamp],
  [INT8, Number],
]);
const TYPES: pg.CustomTypesConfig = {
  getTypeParser: (type) => PARSERS.get(type) ?? (pg.types.getTypeParser(type) as unknown),
};

/** One raw statement for the hot path, where Prisma costs too much. It is a transaction of its own. */
export function statement<Row = never>(
  text: string,
  timeoutMs?: number,
): (...values: unknown[]) => Promise<Row[]> {
  const name = hash('sha256', text, 'base64url');
  return async (...values) => {
    // An external database may be behind a connection pooler, which breaks named prepared statements.
    const query = {
      name: config().databaseUrl ? undefined : name,
      text,
      types: TYPES,
      query_timeout: timeoutMs,
    };
    return (await pool().query(query, values)).rows as Row[];
  };
}

/**
 * A batched raw query. `select` finds at most one row for the columns of
 * `asked`. Concurrent requests share one statement and its rows, which they must not mutate.
 */
export function lookup<Key extends object, Row>(
  asked: Record<keyof Key, string>,
  select: string,
): (key: Key) => Promise<Row | undefined> {
  const columns = Object.entries<string>(asked).map(([name, type]) => `"${name}" ${type}`);
  const text = `
    SELECT asked.n, found.* FROM ROWS FROM (json_to_recordset($1) AS (${columns.join(', ')})) WITH ORDINALITY
      asked (${Object.keys(asked).map(pg.escapeIdentifier).join(', ')}, n), LATERAL (${select} LIMIT 1) found`;
  const run = statement<{ n: number }>(text, TIMEOUT_MS);

  async function findAll(keys: Key[]): Promise<(Row | undefined)[]> {
    try {
      const rows = await run(JSON.stringify(keys));
      const found = new Array<Row | undefined>(keys.length);
      for (const { n, ...row } of rows) found[n - 1] = row as Row;
      return found;
    } catch (error) {
      // Class 22 is a data exception. An invalid key matches nothing and must not fail its whole batch, so retry one by
      // one.
      if (!errorCode(error)?.startsWith('22')) throw error;
      return keys.length === 1 ? [] : Promise.all(keys.map(async (key) => (await findAll([key]))[0]));
    }
  }
  return batched(findAll);
}
