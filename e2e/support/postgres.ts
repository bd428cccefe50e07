import { execFileSync } from 'node:child_process';
import { chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { findPostgres } from '../system-packages.mjs';
import { startDaemon } from './daemon';
import { UNPRIVILEGED } from './run-program';
import { scratchFolder } from './scratch';
import { freePort } from './server';

function ownedFolder() {
  const folder = scratchFolder();
  if (UNPRIVILEGED.uid) chownSync(folder, UNPRIVILEGED.uid, UNPRIVILEGED.gid);
  return folder;
}

async function whenAnswering(url) {
  for (let tries = 0; ; tries++) {
    const client = new pg.Client(url);
    try {
      await client.connect();
      return client;
    } catch (error) {
      if (tries > 200) throw error;
      await sleep(50);
    }
  }
}

/** Debian's PostgreSQL behind PgBouncer in transaction mode. The user of `url` owns its database and is no superuser. */
export async function startPooledPostgres() {
  const [data, pooler] = [ownedFolder(), ownedFolder()];
  const options = { ...UNPRIVILEGED, cwd: data };
  execFileSync(
    join(findPostgres(), 'initdb'),
    ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync', data],
    options,
  );
  const port = await freePort();
  const stopPostgres = await startDaemon(
    join(findPostgres(), 'postgres'),
    ['-D', data, '-p', String(port), '-h', '127.0.0.1', '-k', ''],
    port,
    options,
  );
  const superuser = await whenAnswering(`postgresql://postgres@127.0.0.1:${port}/postgres`);
  await superuser.query('CREATE USER gatepass');
  for (const name of ['gatepass', 'spare']) await superuser.query(`CREATE DATABASE ${name} OWNER gatepass`);
  await superuser.end();

  const poolerPort = await freePort();
  writeFileSync(join(pooler, 'users'), '"gatepass" ""\n');
  writeFileSync(
    join(pooler, 'pgbouncer.ini'),
    `[databases]\n* = host=127.0.0.1 port=${port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${poolerPort}\nunix_socket_dir =\n` +
      `auth_type = trust\nauth_file = ${pooler}/users\npool_mode = transaction\ndefault_pool_size = 5\nserver_round_robin = 1\n`,
  );
  const stopPooler = await startDaemon('pgbouncer', [join(pooler, 'pgbouncer.ini')], poolerPort, options);
  return {
    url: (database = 'gatepass') => `postgresql://gatepass@127.0.0.1:${poolerPort}/${database}`,
    stop: () => stopPooler().then(stopPostgres),
  };
}
