import type pg from 'pg';
import { errorCode } from '../runtime/errors';
import { processWide } from '../runtime/process-wide';
import { SettledAdapter } from './adapter';
import { Prisma, PrismaClient } from './generated/client';
import { closePool, isDatabaseReachable, pool } from './pool';

export type {
  Delivery,
  DeployToken,
  ExternalAuthorization,
  GroupLink,
  Member,
  Mirror,
  Namespace,
  Package,
  PackageFile,
  PackageTag,
  PersonalToken,
  Prisma,
  ProxySettings,
  ProxyUpstream,
  Deletion,
  ProtectedRef,
  RetentionRule,
  TrashItem,
  Runner,
  TrustRule,
  User,
  Variable,
  Webhook,
} from './generated/client';

/** A piece of a raw query, with its values kept apart as parameters. */
export const sql = Prisma.sql;
/** A piece of a raw query that is a constant of the program. */
export const rawSql = Prisma.raw;
export type Transaction = Prisma.TransactionClient;

export { isDatabaseReachable, pool };

function clients(): WeakMap<pg.Pool, PrismaClient> {
  return processWide('prisma', () => new WeakMap());
}

export async function disconnectDatabase(): Promise<void> {
  await clients().get(pool())?.$disconnect();
  await closePool();
}

export function db(): PrismaClient {
  const open = pool();
  const known = clients().get(open);
  if (known) return known;
  const prisma = new PrismaClient({
    adapter: new SettledAdapter(open),
    errorFormat: 'minimal',
    transactionOptions: { maxWait: 10_000, timeout: 30_000 },
  });
  clients().set(open, prisma);
  return prisma;
}

export function isUniqueViolation(error: unknown): boolean {
  return errorCode(error) === 'P2002';
}

export function isForeignKeyViolation(error: unknown): boolean {
  return errorCode(error) === 'P2003';
}
