import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { unique } from './scratch';
import { sharedServer } from './server';

export function postmasterOf({ dataDir }) {
  const lines = readFileSync(join(dataDir, 'postgres/data/postmaster.pid'), 'utf8').split('\n');
  return { pid: Number(lines[0]), port: Number(lines[3]) };
}

export function databaseUrl(server, database = 'postgres') {
  const password = readFileSync(join(server.dataDir, 'postgres/password'), 'utf8').trim();
  return `postgresql://gatepass:${password}@127.0.0.1:${postmasterOf(server).port}/${database}`;
}

export async function query(sql, values = [], server = sharedServer()) {
  const client = new pg.Client(databaseUrl(server));
  // A query reports a lost connection itself.
  await client.on('error', () => undefined).connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** An empty database on the shared server's PostgreSQL, far from UTC. */
export async function newDatabase() {
  const name = unique('external').replace('-', '_');
  await query(`CREATE DATABASE ${name}`);
  await query(`ALTER DATABASE ${name} SET timezone = 'Asia/Seoul'`);
  return { name, env: { DATABASE_URL: databaseUrl(sharedServer(), name) } };
}

/** Every row of every table, as text. */
export async function dumpDatabase(server) {
  const tables = await query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'", [], server);
  const rows = await Promise.all(
    tables.map(({ tablename }) => query(`SELECT t::text AS row FROM "${tablename}" t`, [], server)),
  );
  return rows
    .flat()
    .map(({ row }) => row)
    .join('\n');
}
