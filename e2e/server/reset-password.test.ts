import { expect, it } from 'vitest';
import { admin, PASSWORD } from '../support/api';
import { newDatabase } from '../support/database';
import { scratchFolder } from '../support/scratch';
import { freePort, gatepass, sharedServer, withServer } from '../support/server';
import { signIn } from '../support/session';

it('rescues a blocked and throttled administrator while the server runs', async () => {
  const { id, username } = await admin().user({ admin: true });
  await admin().create(`/users/${id}/block`);
  await Promise.all(Array.from({ length: 10 }, () => signIn(username, 'a wrong password')));
  expect((await signIn(username, PASSWORD)).error).toBe('throttled');

  const { stdout } = await gatepass(['reset-password', username], sharedServer().settings);
  expect((await signIn(username, /: (\S+)\n$/.exec(stdout)[1])).error).toBeNull();
  expect((await signIn(username, PASSWORD)).error).toBe('wrong');
});

it('works while the server is stopped, with a password from standard input', async () => {
  const { settings, dataDir } = await withServer({}, (server) => server);
  expect(
    (await gatepass(['reset-password', 'root', '--password-stdin'], settings, 'my own password\r\n')).status,
  ).toBe(0);
  await withServer({ dataDir }, async (server) => {
    expect((await signIn('root', 'my own password', server)).error).toBeNull();
  });
});

it('names an unknown user, a short password and a folder without an instance', async () => {
  const { settings } = sharedServer();
  expect(await gatepass(['reset-password', 'nobody-at-all'], settings)).toMatchObject({
    status: 1,
    stderr: 'gatepass: There is no user named nobody-at-all.\n',
  });
  expect(
    (await gatepass(['reset-password', 'root', '--password-stdin'], settings, 'short')).stderr,
  ).toContain('8 to 128');
  expect(
    (await gatepass(['reset-password', 'root'], { GATEPASS_DATA_DIR: scratchFolder() })).stderr,
  ).toContain('holds no Gatepass');
});

it('creates no tables in a database that is not an instance', async () => {
  const { env } = await newDatabase();
  const settings = { ...env, GATEPASS_DATA_DIR: scratchFolder() };
  expect((await gatepass(['reset-password', 'root'], settings)).stderr).toContain('holds no Gatepass');
  expect(
    (await gatepass(['doctor'], { ...settings, GATEPASS_PORT: String(await freePort()) })).stdout,
  ).toMatch(/applies (\d+) of \1 migrations/);
});
