import { hash } from 'node:crypto';
import pLimit from 'p-limit';
import type pg from 'pg';
import { RateLimiterPostgres } from 'rate-limiter-flexible';
import { batched } from '../async/batch';
import { pool } from './client';
import { processWide } from '../runtime/process-wide';

const MAX_WRITES = 2;

export interface RateLimit {
  name: string;
  attempts: number;
  windowSeconds: number;
}

function limiterFor(limit: RateLimit): RateLimiterPostgres {
  return processWide(
    `rate-limit ${limit.name}`,
    () =>
      new RateLimiterPostgres({
        storeType: 'client',
        // Leaves out the statement's name: prepared statements do not survive a connection pooler.
        storeClient: { query: ({ text, values }: pg.QueryConfig) => pool().query(text, values) },
        tableName: 'rate_limits',
        tableCreated: true,
        keyPrefix: limit.name,
        points: limit.attempts,
        duration: limit.windowSeconds,
      }),
  );
}

/** Hashed, since a subject can be a typed username, which is sometimes a password in the wrong field. */
function keyOf(subject: string): string {
  return hash('sha256', subject, 'base64url');
}

let attempts = 0;

/** Attempts that arrive together share one write, so that a flood takes neither the pool nor the disk. */
const countTogether = batched(async (batch: { limit: RateLimit; key: string; serial: number }[]) => {
  const sizes = new Map<string, { limit: RateLimit; key: string; count: number }>();
  const places = batch.map(({ limit, key }) => {
    const name = `${limit.name} ${key}`;
    const count = (sizes.get(name)?.count ?? 0) + 1;
    sizes.set(name, { limit, key, count });
    return { name, count };
  });
  const waits = new Map<string, (place: number) => number>();
  await pLimit(MAX_WRITES).map([...sizes], async ([name, { limit, key, count }]) => {
    const { consumedPoints, msBeforeNext } = await limiterFor(limit).penalty(key, count);
    waits.set(name, (place) =>
      consumedPoints - count + place > limit.attempts ? Math.max(1, Math.ceil(msBeforeNext / 1000)) : 0,
    );
  });
  return places.map(({ name, count }) => waits.get(name)?.(count) ?? 0);
});

/** Counts an attempt. Returns the seconds to wait if it is over the limit, otherwise 0. */
export function countAttempt(limit: RateLimit, subject: string): Promise<number> {
  return countTogether({ limit, key: keyOf(subject), serial: attempts++ });
}

export async function refundAttempt(limit: RateLimit, subject: string): Promise<void> {
  await limiterFor(limit).reward(keyOf(subject));
}

export async function forgetAttempts(limit: RateLimit, subject: string): Promise<void> {
  await limiterFor(limit).delete(keyOf(subject));
}
