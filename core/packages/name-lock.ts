import { db, type Transaction } from '@/platform/database/client';
import { keepProject } from '../namespace-tree/lock';

/** Unpublishing moves up to 10,000 versions to the trash, one by one. */
const LONGEST_CHANGE_MS = 5 * 60_000;

export interface PackageName {
  projectId: number;
  type: string;
  nameKey: string;
}

/** Serialises changes to the versions of one package name in one project. */
export function withNameLock<Result>(
  { projectId, type, nameKey }: PackageName,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  return db().$transaction(
    async (transaction) => {
      await keepProject(transaction, projectId);
      await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${projectId}::int, hashtext(${`${type} ${nameKey}`}))`;
      return work(transaction);
    },
    { timeout: LONGEST_CHANGE_MS },
  );
}
