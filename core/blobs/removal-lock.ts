import type { Transaction } from '@/platform/database/client';
import { withTransaction } from '@/platform/database/pool';

const REMOVAL_LOCK = 47_283_701;

/** At its timeout Prisma lets go of a transaction's locks, while the removal inside goes on. This outlasts any. */
export const REMOVAL_TRANSACTION = { timeout: 10 * 60_000 };

/** While `work` runs, no node removes a blob or a repository. `onWait` hears that another such run comes first. */
export function withNothingRemoved<Result>(work: () => Promise<Result>, onWait: () => void): Promise<Result> {
  return withTransaction(async (client) => {
    const { rows } = await client.query<{ taken: boolean }>('SELECT pg_try_advisory_xact_lock($1) AS taken', [
      REMOVAL_LOCK,
    ]);
    if (!rows[0]?.taken) onWait();
    await client.query('SELECT pg_advisory_xact_lock($1)', [REMOVAL_LOCK]);
    return work();
  });
}

/** The answer holds until the transaction ends. */
export async function mayRemove(transaction: Transaction): Promise<boolean> {
  const [{ taken }] = await transaction.$queryRaw<
    [{ taken: boolean }]
  >`SELECT pg_try_advisory_xact_lock_shared(${REMOVAL_LOCK}::bigint) AS taken`;
  return taken;
}
