import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin } from '../support/api';
import { dumpDatabase, query } from '../support/database';
import { clone, commit, git, remote, tryGit } from '../support/git';
import { listen } from '../support/listen';
import { sharedServer, startServer } from '../support/server';

// The shared server is the remote. The one that mirrors may call it and the redirector, and nothing else.

const far = admin();
let server, near, redirector, forbidden;
let forbiddenCalls = 0;

beforeAll(async () => {
  forbidden = await listen((_, response) => response.end(String(++forbiddenCalls)));
  redirector = await listen((request, response) => {
    const [, target, rest] = /^\/(\w+)(.*)/.exec(request.url);
    response
      .writeHead(302, {
        location: { shared: sharedServer().url, forbidden: forbidden.url, self: '/self' }[target] + rest,
      })
      .end();
  });
  const allowed = [sharedServer(), redirector].map(({ url }) => new URL(url).host);
  server = await startServer({ env: { GATEPASS_OUTBOUND_ALLOW: allowed.join(', ') } });
  near = admin(server);
});

afterAll(() => Promise.all([server, redirector, forbidden].map(({ stop }) => stop())));

async function scene() {
  const [source, project] = [await far.project(), await near.project()];
  const [credential, reader] = [await far.deployToken(source), await near.deployToken(project)];
  const { folder } = await clone(remote(source, await far.member(source, 'maintainer')));
  const path = `${project.api}/mirror/pull`;

  async function settled() {
    const state = async () => (await near.get(path)).body;
    await expect
      .poll(async () => (await state()).update_status, { timeout: 90_000 })
      .toMatch(/finished|failed/);
    return state();
  }
  return {
    source,
    project,
    credential,
    reader,
    folder,
    path,
    settled,
    follow: (fields) => near.put(path, fields).then(settled),
    update: () => near.post(path).then(settled),
    refsHere: () => git(folder, 'ls-remote', remote(project, reader)),
    refsThere: () => git(folder, 'ls-remote', 'origin'),
  };
}

it('follows branches, tags, rewrites and deletions, and takes no pushes', async () => {
  const { source, project, credential, folder, path, follow, update, refsHere, refsThere } = await scene();
  await git(folder, 'push', 'origin', 'main:refs/heads/a', 'main:refs/tags/v1');
  const mirror = await follow({ url: ` ${remote(source, credential)}\n` });
  expect(mirror).toMatchObject({ update_status: 'finished', url: source.http_url_to_repo, last_error: null });
  expect(await refsHere()).toBe(await refsThere());
  expect((await dumpDatabase(server)) + server.output()).not.toContain(credential.token);

  await git(folder, 'commit', '--amend', '-m', 'Rewritten');
  await git(folder, 'push', 'origin', ':a', ':v1');
  await git(folder, 'push', '--force', 'origin', 'main', 'main:refs/heads/a/b');
  await update();
  expect(await refsHere()).toBe(await refsThere());

  const maintainer = remote(project, await near.member(project, 'maintainer'));
  expect((await tryGit(folder, 'push', maintainer, 'main:refs/heads/own')).stderr).toMatch(
    /remote: .*mirror/,
  );
  await near.put(path, { enabled: false });
  expect((await tryGit(folder, 'push', maintainer, 'main:refs/heads/own')).status).toBe(0);
});

it('keeps the last good state when an update fails, and recovers', async () => {
  const { source, credential, folder, follow, update, refsHere, refsThere } = await scene();
  const good = await follow({
    url: source.http_url_to_repo,
    auth_user: credential.username,
    auth_password: credential.token,
  });
  const before = await refsHere();
  await commit(folder, 'new', 'text');
  await git(folder, 'push');
  await far.delete(`${source.api}/deploy_tokens/${credential.id}`);
  expect(await update()).toMatchObject({
    update_status: 'failed',
    last_error: expect.stringMatching(/credentials/),
    last_successful_update_at: good.last_successful_update_at,
  });
  const empty = await far.project(undefined, { initialize_with_readme: false });
  expect((await follow({ url: remote(empty, await far.deployToken(empty)) })).last_error).toMatch(
    /no branches/,
  );
  expect(await refsHere()).toBe(before);

  await follow({ url: remote(source, await far.deployToken(source)) });
  expect(await refsHere()).toBe(await refsThere());
});

it('takes a name in the URL as the username, and then keeps the stored password', async () => {
  const { source, credential, follow } = await scene();
  const url = source.http_url_to_repo.replace('://', `://${encodeURIComponent(credential.username)}@`);
  expect((await follow({ url, auth_password: credential.token })).last_error).toBeNull();
  expect((await follow({ url, auth_user: credential.username })).last_error).toBeNull();
});

it('updates by itself when it is due', { timeout: 150_000 }, async () => {
  const { source, project, credential, folder, follow, settled, refsHere } = await scene();
  const mirror = await follow({ url: remote(source, credential), interval_minutes: 5 });
  expect(Math.round((new Date(mirror.next_update_at) - new Date(mirror.last_update_at)) / 60_000)).toBe(5);
  const head = await commit(folder, 'new', 'text');
  await git(folder, 'push');
  await query(
    "UPDATE mirrors SET next_update_at = now() - interval '1 second' WHERE project_id = $1",
    [project.id],
    server,
  );
  await settled();
  expect(await refsHere()).toContain(head);
});

it('calls no address that is not allowed, and keeps credentials from other servers', async () => {
  const { source, credential, path, follow } = await scene();
  const { port } = new URL(forbidden.url);
  for (const url of [
    forbidden.url,
    `http://localhost:${port}/x`,
    `http://2130706433:${port}/x`,
    `http://[::ffff:127.0.0.1]:${port}/x`,
  ]) {
    const { status, body } = await near.put(path, { url });
    expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining('GATEPASS_OUTBOUND_ALLOW')]);
  }
  for (const url of [`file://${server.dataDir}`, 'ext::true', '--upload-pack=true'])
    expect((await near.put(path, { url })).status).toBe(400);

  const account = { auth_user: credential.username, auth_password: credential.token };
  for (const [rest, reason] of [
    ['forbidden/x.git', /not a public address/],
    ['self/x.git', /more than 5 times/],
    [`shared/${source.fullPath}.git`, /wants credentials/],
  ])
    expect((await follow({ url: `${redirector.url}/${rest}`, ...account })).last_error).toMatch(reason);
  expect(forbiddenCalls).toBe(0);
});

it('is for Maintainers', async () => {
  const { source, project, credential, path } = await scene();
  const [developer, maintainer] = [
    await near.member(project, 'developer'),
    await near.member(project, 'maintainer'),
  ];
  for (const method of ['put', 'get', 'post']) {
    const call = async ({ client }) =>
      (await client[method](path, { url: remote(source, credential) })).status;
    expect([await call(developer), await call(maintainer)]).toEqual([403, 200]);
  }
});

it('fails on a shallow remote, where Git copies nothing and reports success', async () => {
  const { source, credential, folder, follow, path } = await scene();
  const tip = await commit(folder, 'file', 'second');
  await git(folder, 'push');
  const [{ storage_key: key }] = await query('SELECT storage_key FROM namespaces WHERE id = $1', [source.id]);
  writeFileSync(
    join(sharedServer().dataDir, 'repositories', key.slice(0, 2), `${key}.git/shallow`),
    `${tip}\n`,
  );
  expect(await follow({ url: remote(source, credential) })).toMatchObject({
    update_status: 'failed',
    last_error: expect.stringContaining('shallow'),
  });
  expect((await near.put(path, { auth_user: 'another' })).body.message).toEqual({
    auth_password: ["can't be blank"],
  });
});
