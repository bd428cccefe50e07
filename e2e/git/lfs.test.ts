import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { query } from '../support/database';
import { collectGarbage, isStored } from '../support/garbage';
import { GIT_ENV, remote } from '../support/git';
import { hex } from '../support/package-files';
import { packageClient } from '../support/packages';
import { mustRun } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { sharedServer, withServer } from '../support/server';

const root = admin();
const content = randomBytes(3e6);
const object = { oid: hex('sha256', content), size: content.length };
let group, project, developer, token;

async function withLfs(script, folder = scratchFolder()) {
  const env = { ...GIT_ENV, HOME: folder, GIT_CONFIG_GLOBAL: join(folder, '.gitconfig') };
  await mustRun('sh', ['-ec', `git lfs install --skip-repo; ${script}`], { cwd: folder, env });
  return folder;
}

function lfs({ http_url_to_repo: url }, { username, token: secret }, server = sharedServer()) {
  const { send } = packageClient(undefined, { authorization: basic(username, secret) }, server);
  return {
    batch: (operation, objects = [object], hash_algo = undefined) =>
      send('POST', `${url}/info/lfs/objects/batch`, JSON.stringify({ operation, objects, hash_algo })),
    transfer: (method, oid, body = undefined) => send(method, `${url}/gitlab-lfs/objects/${oid}`, body),
  };
}

beforeAll(async () => {
  group = await root.group();
  project = await root.project(group);
  developer = await root.member(group, 'developer');
  token = await root.deployToken(project);
  const folder = scratchFolder();
  writeFileSync(join(folder, 'model.bin'), content);
  await withLfs(
    `git clone ${remote(project, developer)} work; cd work; git lfs track '*.bin'; cp ../model.bin .; git add .; git commit -m Model; git push`,
    folder,
  );
});

it("git-lfs clones with a project's token and a group's", async () => {
  for (const credential of [token, await root.deployToken(group)]) {
    const folder = await withLfs(`git clone ${remote(project, credential)} work`);
    expect(readFileSync(join(folder, 'work/model.bin')).equals(content)).toBe(true);
  }
  expect(isStored(sharedServer(), { digest: `sha256:${object.oid}` })).toBe(true);
});

it('serves the content of a raw file that is in LFS', async () => {
  const { bytes } = await packageClient(undefined, token).get(`${project.web_url}/-/raw/main/model.bin`);
  expect(bytes.equals(content)).toBe(true);
});

it('lets only users upload, and only what matches its oid', async () => {
  const oid = hex('sha256', 'new');
  const statuses = async (client) => [
    (await client.batch('upload')).status,
    (await client.transfer('PUT', oid, 'new')).status,
  ];
  expect(await statuses(lfs(project, token))).toEqual([403, 403]);
  expect(await statuses(lfs(project, await root.member(project, 'reporter')))).toEqual([403, 403]);
  expect((await lfs(project, developer).transfer('PUT', oid, 'other')).status).toBe(400);
  expect((await lfs(project, token).transfer('GET', oid)).status).toBe(404);
  expect(await statuses(lfs(project, developer))).toEqual([200, 200]);
  expect((await lfs(project, token).transfer('GET', oid)).text).toBe('new');
});

it("does not give one project's object to whoever knows its oid", async () => {
  const other = await root.project();
  const [stranger, unscoped] = [
    await root.deployToken(other),
    await root.deployToken(project, { scopes: ['read_registry'] }),
  ];
  expect((await lfs(other, stranger).batch('download')).json.objects[0].error.code).toBe(404);
  for (const [client, status] of [
    [lfs(other, stranger), 404],
    [lfs(project, stranger), 404],
    [lfs(project, unscoped), 403],
    [lfs(project, token), 200],
  ])
    expect((await client.transfer('GET', object.oid)).status).toBe(status);
});

it('refuses a batch and a download to a token out of reach, without the scope, or revoked', async () => {
  const revoked = await root.deployToken(project);
  await root.delete(`${project.api}/deploy_tokens/${revoked.id}`);
  for (const [credential, status] of [
    [await root.deployToken(await root.project()), 404],
    [await root.deployToken(project, { scopes: ['read_registry'] }), 403],
    [revoked, 401],
    [token, 200],
  ]) {
    const client = lfs(project, credential);
    expect([
      (await client.batch('download')).status,
      (await client.transfer('GET', object.oid)).status,
    ]).toEqual([status, status]);
  }
});

it("shows a refused upload in the token's activity as just that", async () => {
  const fresh = await root.deployToken(project);
  await lfs(project, fresh).batch('upload');
  await expect
    .poll(async () => (await root.get(`${project.api}/deploy_tokens/${fresh.id}/activity`)).body)
    .toMatchObject([{ action: 'repository:push', allowed: false }]);
});

it('keeps an object for as long as its project can be restored', async () => {
  await withServer({}, async (server) => {
    const own = await admin(server).project();
    await lfs(own, await admin(server).member(own, 'developer'), server).transfer('PUT', object.oid, content);
    async function survives() {
      await query("UPDATE blobs SET touched_at = now() - interval '30 days'", [], server);
      await collectGarbage(server);
      return isStored(server, { digest: `sha256:${object.oid}` });
    }
    expect(await survives()).toBe(true);
    await admin(server).delete(own.api);
    expect(await survives()).toBe(true);
    await admin(server).delete(`${own.api}?permanently_remove=true`);
    expect(await survives()).toBe(false);
  });
});

it('refuses a batch that is too large, and another hash, as the batch API says', async () => {
  expect((await lfs(project, token).batch('download', Array(1000).fill(object))).status).toBe(200);
  expect((await lfs(project, token).batch('download', Array(1001).fill(object))).status).toBe(413);
  const { json } = await lfs(project, token).batch('download', [object], 'sha512');
  expect(json.objects).toMatchObject([{ error: { code: 409 } }]);
});
