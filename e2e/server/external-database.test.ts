import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { newDatabase, query } from '../support/database';
import { advertise } from '../support/git';
import { scratchFolder } from '../support/scratch';
import { freePort, gatepass, withServer } from '../support/server';

it('answers 503 while the database is away, never 401, and recovers by itself', async () => {
  const { name, env } = await newDatabase();
  await withServer({ env }, async (server) => {
    const project = await admin(server).project();
    const { username, token, expires_at } = await admin(server).deployToken(project, {
      expires_at: '2031-05-01',
    });
    const statuses = async () => [
      (await advertise(project, basic(username, token))).status,
      (await admin(server).get('/user')).status,
      (await advertise(project)).status,
      (await fetch(`${server.url}/-/readiness`)).status,
      (await fetch(`${server.url}/-/liveness`)).status,
    ];
    expect(expires_at).toBe('2031-05-01T00:00:00.000Z');

    await query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
    await query('SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [name]);
    expect(await statuses()).toEqual([503, 503, 503, 503, 200]);
    await query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
    expect(await statuses()).toEqual([200, 200, 401, 200, 200]);
  });
});

it('never makes a new instance key over old data', async () => {
  const { settings } = await withServer(await newDatabase(), (server) => server);
  const elsewhere = { ...settings, GATEPASS_DATA_DIR: scratchFolder() };
  expect((await gatepass(['serve'], elsewhere)).stderr).toMatch(/instance key .* is missing/);
  writeFileSync(join(elsewhere.GATEPASS_DATA_DIR, 'instance.key'), 'ab'.repeat(32));
  expect((await gatepass(['serve'], elsewhere)).stderr).toMatch(
    /instance key .* belongs to another database/,
  );
});

it('takes its URLs from GATEPASS_URL, and forwarded addresses from trusted proxies alone', async () => {
  const { env } = await newDatabase();
  await withServer(
    { env: { ...env, GATEPASS_URL: 'https://Gatepass.example/', GATEPASS_TRUSTED_PROXIES: '127.0.0.1' } },
    async (server) => {
      const { body, headers } = await admin(server).send('/user', {
        headers: { 'X-Forwarded-For': '192.0.2.1, 192.0.2.2', 'X-Forwarded-Host': 'elsewhere.example' },
      });
      expect(body.web_url).toBe('https://gatepass.example/root');
      expect(headers.get('strict-transport-security')).toMatch(/max-age/);
      await expect.poll(server.output).toContain('"address":"192.0.2.2"');
    },
  );
});

it('refuses a search path that Prisma would not follow, and says how to mend it', async () => {
  const { name, env } = await newDatabase();
  await query(`ALTER DATABASE ${name} SET search_path = pg_toast, public`);
  const settings = { ...env, GATEPASS_DATA_DIR: scratchFolder(), GATEPASS_PORT: String(await freePort()) };
  expect((await gatepass(['serve'], settings)).stderr).toContain('SET search_path = public');
});
