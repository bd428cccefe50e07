import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { postmasterOf } from '../support/database';
import { advertise } from '../support/git';
import { mustRun, runProgram } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { freePort, gatepass, ROOT_TOKEN, sharedServer, withServer } from '../support/server';
import { signIn } from '../support/session';

async function isRunning(pid) {
  const { stdout } = await runProgram('ps', ['-o', 'stat=', '-p', String(pid)]);
  return /^\s*[^Z\s]/.test(stdout);
}

it("prints root's password once, keeps its data and its build over a restart, and keeps its folder private", async () => {
  const dataDir = scratchFolder();
  chmodSync(dataDir, 0o755);
  const { rootPassword, project } = await withServer({ dataDir }, async (server) => {
    expect(server.output()).toContain(`Gatepass is ready at ${server.url}`);
    for (const probe of ['readiness', 'liveness'])
      expect((await fetch(`${server.url}/-/${probe}`)).status).toBe(200);
    expect((await admin(server).post('/users/1/block')).body.message).toMatch(/last active administrator/);
    return { rootPassword: server.rootPassword, project: await admin(server).project() };
  });
  await withServer({ dataDir, env: { GATEPASS_ROOT_PASSWORD: 'too late to count' } }, async (server) => {
    expect(server.output()).not.toMatch(/Password|Building|Installing/);
    expect((await signIn('root', rootPassword, server)).error).toBeNull();
    expect((await admin(server).get(project.api)).status).toBe(200);
  });
  for (const name of readdirSync(dataDir)) expect(statSync(join(dataDir, name)).mode & 0o066, name).toBe(0);
});

it.each([
  ['Ctrl-C', (pid) => process.kill(-pid, 'SIGINT')],
  ['SIGTERM to npm', (pid) => process.kill(pid, 'SIGTERM')],
])('finishes a request in flight on %s, then stops the database', (_, interrupt) =>
  withServer({ viaNpm: true }, async (server) => {
    const database = postmasterOf(server).pid;
    const headers = { 'private-token': ROOT_TOKEN, expect: '100-continue' };
    const slow = request(`${server.url}/api/v4/groups`, { method: 'POST', headers });
    await once(slow, 'continue');
    interrupt(server.pid);
    await expect.poll(server.output).toContain('Stopping');

    const [response] = await once(slow.end('name=late&path=late'), 'response');
    expect([response.statusCode, JSON.parse(await text(response)).path]).toEqual([201, 'late']);
    await server.exited;
    expect(server.output()).toContain('Stopped.');
    expect(await isRunning(database)).toBe(false);
    expect(existsSync(join(server.dataDir, 'postgres/data/postmaster.pid'))).toBe(false);
  }),
);

it.each(['the server', 'the server and PostgreSQL', "the server and PostgreSQL's keeper"])(
  'recovers after kill -9 of %s, with a revoke still in force',
  async (victims) => {
    const { dataDir, port, project, kept, revoked } = await withServer({}, async (server) => {
      const root = admin(server);
      const project = await root.project();
      const [kept, revoked] = [await root.deployToken(project), await root.deployToken(project)];
      await root.delete(`${project.api}/deploy_tokens/${revoked.id}`);
      const database = postmasterOf(server).pid;
      if (victims.includes('keeper')) {
        const keeper = await mustRun('ps', ['-o', 'ppid=', '-p', String(database)]);
        const children = (await mustRun('pgrep', ['-P', keeper])).split('\n').map(Number);
        process.kill(server.pid, 'SIGSTOP');
        for (const pid of [Number(keeper), ...children]) if (pid !== database) process.kill(pid, 'SIGKILL');
      }
      process.kill(server.pid, 'SIGKILL');
      if (victims.endsWith('PostgreSQL')) process.kill(database, 'SIGKILL');
      await server.exited;
      return { ...server, project, kept, revoked };
    });
    await withServer({ dataDir, port }, async () => {
      expect((await advertise(project, basic(kept.username, kept.token))).status).toBe(200);
      expect((await advertise(project, basic(revoked.username, revoked.token))).status).toBe(401);
    });
  },
);

it('does not outlive an npm that was killed', () =>
  withServer({ viaNpm: true }, async (server) => {
    const database = postmasterOf(server).pid;
    process.kill(server.pid, 'SIGKILL');
    await expect.poll(() => isRunning(database)).toBe(false);
  }));

it.each([
  [
    'a taken port',
    () => ({ GATEPASS_PORT: String(sharedServer().port) }),
    /Port \d+ .* is in use.*GATEPASS_PORT/,
  ],
  [
    'a data folder in use',
    () => ({ GATEPASS_DATA_DIR: sharedServer().dataDir }),
    /in use by another Gatepass \(process \d+\).*GATEPASS_DATA_DIR/,
  ],
  ['a bad port', () => ({ GATEPASS_PORT: 'eighty' }), /GATEPASS_PORT must be a whole number/],
  ['a short root token', () => ({ GATEPASS_ROOT_TOKEN: 'short' }), /GATEPASS_ROOT_TOKEN must be/],
  [
    'a database that is not there',
    async () => ({ DATABASE_URL: `postgresql://user:hidden@127.0.0.1:${await freePort()}/x` }),
    /ECONNREFUSED.*DATABASE_URL/,
  ],
  [
    'a file as the data folder',
    () => {
      const file = join(scratchFolder(), 'file');
      writeFileSync(file, '');
      return { GATEPASS_DATA_DIR: file };
    },
    /Cannot write to the data folder/,
  ],
])('says in one line what to do about %s', async (_, settings, message) => {
  const env = {
    GATEPASS_PORT: String(await freePort()),
    GATEPASS_DATA_DIR: scratchFolder(),
    ...(await settings()),
  };
  const { status, stderr } = await gatepass(['serve'], env);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^gatepass: [^\n]+\n$/);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('hidden');
});
