import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { failureOf } from '@/core/errors';
import { rescueUser } from '@/core/users/password';
import { generatePassword } from '@/core/users/password-hash';
import { config } from '@/platform/config/config';
import { claimDataFolder } from '@/platform/data-folder';
import { runningEmbeddedPostgresUrl } from '@/platform/database/embedded/server';
import { OperatorError } from '@/platform/errors';
import { openDatabase, type OpenDatabase } from './database';
import type { Launch } from './launch';

/** Uses the database of a running server, or starts it for the moment if the server is stopped. */
async function reachDatabase(launch: Launch): Promise<OpenDatabase> {
  const { databaseUrl, dataDir } = config();
  if (databaseUrl) return openDatabase(launch, databaseUrl);
  if (!existsSync(join(dataDir, 'postgres'))) {
    throw new OperatorError(
      `${dataDir} holds no Gatepass. Use the server's user, GATEPASS_DATA_DIR and DATABASE_URL.`,
    );
  }
  if (claimDataFolder(dataDir).claimed) return openDatabase(launch, undefined);
  const url = await runningEmbeddedPostgresUrl(dataDir);
  if (!url) throw new OperatorError('The server is starting or stopping. Try again in a moment.');
  return openDatabase(launch, url);
}

export async function resetPassword(
  launch: Launch,
  username: string,
  { passwordStdin }: { passwordStdin?: true },
): Promise<void> {
  const password = passwordStdin ? await text(process.stdin) : generatePassword();
  const database = await reachDatabase(launch);
  try {
    const { wasBlocked } = await rescueUser(username, password);
    if (wasBlocked) console.log(`${username} is no longer blocked.`);
    console.log(
      passwordStdin ? `The password of ${username} is changed.` : `New password for ${username}: ${password}`,
    );
  } catch (error) {
    const failure = failureOf(error);
    if (failure?.type === 'missing') throw new OperatorError(`There is no user named ${username}.`);
    if (failure?.type === 'invalid') throw new OperatorError('The password must have 8 to 128 characters.');
    throw error;
  } finally {
    await database.close();
  }
}
