import { join } from 'node:path';
import { config } from '@/platform/config/config';
import { connectDatabase, disconnectDatabase, pool } from '@/platform/database/client';
import { startEmbeddedPostgres } from '@/platform/database/embedded/server';
import { migrate } from '@/platform/database/migrate';
import { errorMessage, OperatorError } from '@/platform/errors';
import type { Launch } from './launch';

export interface OpenDatabase {
  /** Settles if the embedded PostgreSQL ends. Never, for one that somebody else runs. */
  ended: Promise<void>;
  close: () => Promise<void>;
}

/** Connects to `url`, or else to an embedded PostgreSQL that it starts, and migrates. */
export async function openDatabase(launch: Launch, url: string | undefined): Promise<OpenDatabase> {
  const embedded = url === undefined ? await startEmbeddedPostgres(config().dataDir) : undefined;
  connectDatabase(embedded?.url ?? url ?? '');
  const close = async (): Promise<void> => {
    await disconnectDatabase();
    await embedded?.stop();
  };
  try {
    await migrate(pool(), join(launch.root, 'prisma', 'migrations'));
  } catch (error) {
    await close();
    if (error instanceof OperatorError || embedded) throw error;
    throw new OperatorError(`Cannot use the database (${errorMessage(error)}). Check DATABASE_URL.`);
  }
  return { ended: embedded?.ended ?? new Promise(() => undefined), close };
}
