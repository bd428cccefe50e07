import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin, apiClient, basic, PASSWORD } from '../support/api';
import { startPlainNext, startSplitDeployment } from '../support/console-only';
import { query } from '../support/database';
import { clone, remote, tryGit } from '../support/git';
import { packageClient, WRITE } from '../support/packages';
import { freePort, ROOT_TOKEN } from '../support/server';
import { signIn } from '../support/session';

let deployment, host, front;
beforeAll(async () => ({ host, front } = deployment = await startSplitDeployment()));
afterAll(() => deployment.stop());

const repositories = () =>
  readdirSync(join(host.dataDir, 'repositories'), { recursive: true }).filter((name) =>
    name.endsWith('.git'),
  );

it('manages a project and its tokens, which the host then serves', async () => {
  const root = admin(front);
  const project = await root.project();
  expect([project.web_url, project.http_url_to_repo]).toEqual([
    `${front.url}/${project.fullPath}`,
    `${host.url}/${project.fullPath}.git`,
  ]);
  const token = await root.deployToken(project, { expires_at: '2031-01-01' });
  expect((await clone(remote(project, token))).status).toBe(0);

  expect((await root.put(project.api, { default_branch: 'absent' })).status).toBe(400);
  expect((await root.put(project.api, { default_branch: 'main' })).status).toBe(200);
  const listed = await root.get(`/projects/${encodeURIComponent(project.fullPath)}/deploy_tokens`);
  expect([listed.body[0].id, listed.headers.get('cache-control')]).toEqual([token.id, 'no-store']);
  expect(listed.headers.get('link')).toContain(`<${front.url}/api/v4/`);
  expect((await apiClient(undefined, front).get(`${project.api}/deploy_tokens`)).status).toBe(401);
  expect(
    (await apiClient(token.token, front).get('/deploy_tokens/self')).headers.get('gatepass-token-expires-at'),
  ).toContain('2031');

  await root.delete(`${project.api}/deploy_tokens/${token.id}`);
  expect((await clone(remote(project, token))).stderr).toContain('revoked');
  const before = repositories().length;
  await root.delete(`${project.api}?permanently_remove=true`);
  expect(repositories()).toHaveLength(before - 1);
});

it('has the host run its jobs and send its files, and limits a body', async () => {
  const root = admin(front);
  const project = await root.project();
  const { file } = await packageClient(
    project,
    await root.deployToken(project, { scopes: WRITE }),
    host,
  ).publish('generic', 'tool', '1.0.0');
  const files = `${project.api}/packages/${(await root.get(`${project.api}/packages`)).body[0].id}/package_files`;
  const download = await fetch(`${front.url}/api/v4${files}/${(await root.get(files)).body[0].id}/download`, {
    headers: { 'private-token': ROOT_TOKEN },
  });
  expect(Buffer.from(await download.arrayBuffer())).toEqual(file);

  await query(
    "INSERT INTO mirrors (project_id, url, username, interval_minutes, next_update_at, leased_until) VALUES ($1, $2, '', 30, '2999-01-01', '2000-01-01')",
    [project.id, `${host.url}/none.git`],
    host,
  );
  expect((await root.post(`${project.api}/mirror/pull`)).status).toBeLessThan(300);
  await expect.poll(host.output).toContain('mirror update failed');

  for (const length of [1.1e6, 3e6])
    expect((await root.post('/groups', { name: 'x'.repeat(length) })).status).toBe(413);
});

it('sends a machine that came to the wrong address to the host, and never to a page', async () => {
  expect((await tryGit('/', 'ls-remote', `${front.url}/some/project.git`)).stderr).toContain(
    `Use ${host.url} for Git`,
  );
  for (const path of ['/v2/', '/api/v4/projects/1/packages/npm/widget', '/-/metrics']) {
    const response = await fetch(front.url + path, { headers: { authorization: basic('a', 'b') } });
    expect([response.status, await response.text()]).toEqual([404, expect.stringContaining(host.url)]);
  }
  expect((await fetch(`${front.url}/-/readiness`)).status).toBe(200);
});

it('believes no address that a client claims', async () => {
  const { username } = await admin(front).user();
  const claiming = (n) => ({
    'x-forwarded-for': `192.0.2.${n}`,
    'x-gatepass-client-address': `192.0.2.${n}`,
  });
  expect((await signIn(username, PASSWORD, front)).error).toBeNull();
  for (let n = 0; n < 10; n++) await signIn(username, 'a wrong password', front, claiming(n));
  expect((await signIn(username, PASSWORD, front, claiming(99))).error).toBe('throttled');
});

it('lets nobody without the instance key give the host orders', async () => {
  const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${Buffer.from('{"name":"remove-deleted","input":null}').toString('base64url')}.`;
  for (const body of ['', unsigned]) {
    const response = await fetch(`${host.url}/-/repository_host`, {
      method: 'POST',
      body,
      headers: { 'private-token': ROOT_TOKEN },
    });
    expect(response.status).toBe(401);
  }
});

it.each([
  ['no key', { GATEPASS_INSTANCE_KEY: '' }, 'needs GATEPASS_INSTANCE_KEY'],
  ['another key', { GATEPASS_INSTANCE_KEY: 'ab'.repeat(32) }, 'belongs to another database'],
])('serves nothing with %s, and says why', async (_, change, remedy) => {
  const broken = await startPlainNext({ ...deployment.settings, ...change }, await freePort());
  try {
    for (const path of ['/-/readiness', '/api/v4/user', '/users/sign_in']) {
      const response = await fetch(broken.url + path);
      expect([response.status, await response.text()]).toEqual([503, expect.stringContaining(remedy)]);
    }
  } finally {
    await broken.stop();
  }
});

it("does not serve a newer release's database", async () => {
  await query(
    "INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at) VALUES ('x', '', '99990101000000_newer', now())",
    [],
    host,
  );
  expect(await admin(front).get('/user')).toMatchObject({
    status: 503,
    body: { message: expect.stringContaining('newer release') },
  });
  await query("DELETE FROM _prisma_migrations WHERE id = 'x'", [], host);
  expect((await admin(front).get('/user')).status).toBe(200);
});
