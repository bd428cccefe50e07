import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { errorCode } from '../errors';
import { log } from '../log';
import { processWide } from '../process-wide';
import { Prisma, PrismaClient } from './generated/client';

export type {
  Delivery,
  DeployToken,
  ExternalAuthorization,
  ImageUpload,
  Member,
  Mirror,
  Namespace,
  Package,
  PackageFile,
  PackageTag,
  PersonalToken,
  Prisma,
  ProxySettings,
  Runner,
  User,
  Variable,
  Webhook,
} from './generated/client';

/** A piece of a raw query, with its values kept apart as parameters. */
export const sql = Prisma.sql;
export type Transaction = Prisma.TransactionClient;

interface Connection {
  pool: pg.Pool;
  prisma: PrismaClient;
}

function slot(): { connection?: Connection } {
  return processWide('database', () => ({}));
}

function connection(): Connection {
  const open = slot().connection;
  if (!open) throw new Error('The database is not connected. Start Gatepass with `gatepass serve`.');
  return open;
}

export function connectDatabase(url: string): void {
  const pool = new pg.Pool({ connectionString: url, max: 10, connectionTimeoutMillis: 10_000 });
  // Without a listener, an idle connection that PostgreSQL closes would end the process.
  pool.on('error', (error) => log().warn({ err: error }, 'lost a database connection'));
  const prisma = new PrismaClient({
    adapter: new PrismaPg(pool),
    errorFormat: 'minimal',
    transactionOptions: { maxWait: 10_000, timeout: 30_000 },
  });
  slot().connection = { pool, prisma };
}

export async function disconnectDatabase(): Promise<void> {
  const open = slot().connection;
  slot().connection = undefined;
  await open?.prisma.$disconnect();
  await open?.pool.end();
}

export function db(): PrismaClient {
  return connection().prisma;
}

export function pool(): pg.Pool {
  return connection().pool;
}

export async function isDatabaseReachable(): Promise<boolean> {
  try {
    await pool().query('SELECT 1');
    return true;
  } catch {
    return false;
  }
}

export function isUniqueViolation(error: unknown): boolean {
  return errorCode(error) === 'P2002';
}

export function isForeignKeyViolation(error: unknown): boolean {
  return errorCode(error) === 'P2003';
}
