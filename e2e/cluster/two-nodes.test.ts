import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin, basic, PASSWORD } from '../support/api';
import { containerClients, creds, outcome } from '../support/container-clients';
import { expectContents, fillInstance } from '../support/contents';
import { queueJob } from '../support/garbage';
import { advertise, clone, commit, git, remote } from '../support/git';
import { startBalancer } from '../support/nginx';
import { blob, image, index, layoutHolds, layoutOf, PUSH, registryClient } from '../support/oci';
import { startPooledPostgres } from '../support/postgres';
import { startS3 } from '../support/s3';
import { scratchFolder } from '../support/scratch';
import { freePort, gatepass, startServer, withServer } from '../support/server';
import { refOf, replayAction, signIn, signOut } from '../support/session';
import { queryAt } from '../upgrade/sql';

let postgres, s3, nodes, front, project, token;

beforeAll(async () => {
  [postgres, s3] = await Promise.all([startPooledPostgres(), startS3()]);
  const port = await freePort();
  const env = {
    ...s3.env,
    GATEPASS_S3_PREFIX: 'first',
    DATABASE_URL: postgres.url(),
    GATEPASS_URL: `http://127.0.0.1:${port}`,
    GATEPASS_INSTANCE_KEY: randomBytes(32).toString('hex'),
    GATEPASS_REPOSITORIES_DIR: scratchFolder(),
    GATEPASS_AUTH_FAILURE_LIMIT: '4',
  };
  // Together, so that they race for the migrations and for creating root.
  const starts = [startServer({ env }), startServer({ env })];
  nodes = (await Promise.allSettled(starts)).flatMap(({ value }) => value ?? []);
  await Promise.all(starts);
  front = { url: env.GATEPASS_URL, stop: await startBalancer(port, nodes) };
  project = await admin(front).project();
  token = await admin(front).deployToken(project, { scopes: ['read_repository', ...PUSH] });
});

afterAll(async () => {
  for (const service of [front, ...(nodes ?? []), s3, postgres]) await service?.stop();
});

const address = (tag) => `docker://${new URL(front.url).host}/${project.fullPath}:${tag}`;

async function pull(tag, top) {
  const folder = scratchFolder();
  const copy = await containerClients().skopeo(
    'copy',
    '--all',
    '--preserve-digests',
    '--src-tls-verify=false',
    `--src-creds=${creds(token)}`,
    address(tag),
    `oci:${folder}`,
  );
  return copy.status === 0 ? layoutHolds(folder, top) : copy.stderr;
}

it('spreads a push by skopeo over both nodes, neither of which keeps anything', async () => {
  const top = index([image({ size: 18e6 }), image({ architecture: 'arm64' })]);
  const push = await containerClients().skopeo(
    'copy',
    '--all',
    '--preserve-digests',
    '--dest-tls-verify=false',
    `--dest-creds=${creds(token)}`,
    layoutOf(top),
    address('v1'),
  );
  expect(outcome(push)).toBe('ok');
  expect(await pull('v1', top)).toBe(true);
  for (const node of nodes) {
    expect(node.output()).toMatch(/\/blobs\/uploads\/.*"status":20[12]/);
    expect(readdirSync(node.dataDir)).toEqual(['gatepass.lock']);
  }
  expect(nodes.filter(({ rootPassword }) => rootPassword)).toHaveLength(1);
});

it('goes on with an upload on whichever node gets the next chunk', async () => {
  const [a, b] = nodes.map((node) => registryClient(project.fullPath, token, node));
  const { bytes, digest } = blob(randomBytes(300));
  const upload = await a.startUpload();
  expect((await b.send('PATCH', upload, bytes.subarray(0, 100))).status).toBe(202);
  expect((await a.send('PATCH', upload, bytes.subarray(100, 200))).headers.range).toBe('0-199');
  expect((await b.send('PUT', `${upload}?digest=${digest}`, bytes.subarray(200))).status).toBe(201);
  expect((await a.get(`blobs/${digest}`, { range: 'bytes=50-249' })).bytes).toEqual(bytes.subarray(50, 250));
});

it('refuses on one node, at the next request, what was revoked on the other', async () => {
  for (const [here, there] of [nodes, nodes.toReversed()]) {
    const doomed = await admin(here).deployToken(project);
    const fetchThere = () =>
      advertise(
        { http_url_to_repo: `${there.url}/${project.fullPath}.git` },
        basic(doomed.username, doomed.token),
      );
    expect((await fetchThere()).status).toBe(200);
    await admin(here).delete(`${project.api}/deploy_tokens/${doomed.id}`);
    expect(await fetchThere()).toMatchObject({ status: 401, text: expect.stringContaining('revoked') });
  }
});

it('shows a push in the next poll, raw file and archive of every node, however often they were asked before', async () => {
  const polled = await admin(front).project();
  const reader = await admin(front).deployToken(polled);
  const writer = await admin(front).member(polled, 'maintainer');
  const on = (node) => ({ http_url_to_repo: `${node.url}/${polled.fullPath}.git` });
  const { folder } = await clone(remote(polled, writer));
  const read = async (node, path) =>
    (
      await fetch(`${node.url}/${polled.fullPath}/-/${path}`, {
        headers: { authorization: basic(reader.username, reader.token) },
      })
    ).text();
  const seenBy = (node) =>
    Promise.all([
      ...[0, 2].map((version) =>
        git(folder, '-c', `protocol.version=${version}`, 'ls-remote', remote(on(node), reader)),
      ),
      read(node, 'raw/main/file'),
      read(node, 'archive/main/main.tar'),
    ]);

  for (let round = 0; round < 4; round++) {
    const content = `written in round ${round}`;
    const id = await commit(folder, 'file', content);
    await git(folder, 'push', remote(on(nodes[round % 2]), writer), 'main');
    const expected = [id, id, content, content].map((text) => expect.stringContaining(text));
    for (const node of nodes) expect(await seenBy(node)).toEqual(expected);
    // Refs that have only just changed are not cached.
    await sleep(100);
    for (const node of [...nodes, ...nodes]) expect(await seenBy(node)).toEqual(expected);
  }
});

it('shares sessions and rate limits', async () => {
  const [a, b] = nodes;
  const { cookie } = await signIn((await admin(a).member(project, 'maintainer')).username, PASSWORD, a);
  const createOnB = async () =>
    (
      await replayAction(
        cookie,
        'createDeployTokenAction',
        [refOf(project), { name: 'n', scopes: ['read_repository'] }],
        b,
      )
    ).ok;
  expect(await createOnB()).toBe(true);
  await signOut(cookie, a);
  expect(await createOnB()).toBe(false);

  const statuses = [];
  for (const node of [a, b, a, b, a])
    statuses.push(
      (await registryClient(project.fullPath, { username: 'x', token: 'wrong' }, node).get('tags/list'))
        .status,
    );
  expect(statuses).toEqual([401, 401, 401, 401, 429]);
});

it('runs a job once, on either node', async () => {
  const runs = () =>
    nodes
      .map((node) => node.output())
      .join('')
      .split('collected garbage').length - 1;
  const before = runs();
  await queueJob(postgres.url(), 'collect-garbage');
  await expect.poll(runs).toBe(before + 1);
});

it('answers 503 while the bucket is away, and recovers', async () => {
  const registry = registryClient(project.fullPath, token, front);
  const { layer } = await registry.push(image());
  await s3.whileAway(async () => {
    for (const answer of [await registry.get(`blobs/${layer.digest}`), await registry.putBlob(blob())])
      expect(answer).toMatchObject({
        status: 503,
        message: expect.stringContaining('blob store is unavailable'),
      });
    expect((await gatepass(['doctor'], nodes[0].settings)).stdout).toMatch(
      /FAIL +storage: .*ECONNREFUSED.*GATEPASS_S3_/,
    );
  });
  expect((await registry.get(`blobs/${layer.digest}`)).bytes).toEqual(layer.bytes);
});

it('backs up through PgBouncer and the bucket, and restores into others', async () => {
  const contents = await fillInstance(front);
  await expectContents(front, contents);
  const file = join(scratchFolder(), 'backup.tar');
  const doomed = await Promise.all(nodes.map(() => admin(front).deployToken(project)));
  expect(outcome(await gatepass(['backup', file], nodes[0].settings))).toBe('ok');
  for (const [index, node] of nodes.entries())
    await admin(node).delete(`${project.api}/deploy_tokens/${doomed[index].id}`);
  await expect
    .poll(() => queryAt(postgres.url(), 'SELECT id FROM revocations WHERE NOT written'), { timeout: 15_000 })
    .toEqual([]);

  const dataDir = scratchFolder();
  const env = {
    ...s3.env,
    GATEPASS_DATA_DIR: dataDir,
    DATABASE_URL: postgres.url('spare'),
    GATEPASS_S3_PREFIX: 'second',
  };
  expect((await gatepass(['restore', file], { ...env, GATEPASS_S3_PREFIX: 'first' })).stderr).toContain(
    's3://blobs/first/ already holds data',
  );
  expect(await gatepass(['restore', file], env)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Applied the record of revocations in s3://blobs/first/revocations'),
  });
  await withServer({ env, dataDir }, async (server) => {
    await expectContents(server, contents);
    const restored = { http_url_to_repo: `${server.url}/${project.fullPath}.git` };
    const answers = [token, ...doomed].map((one) => advertise(restored, basic(one.username, one.token)));
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 401, 401]);
  });
});

it('goes on serving pulls when a node is killed', async () => {
  const top = await registryClient(project.fullPath, token, front).push(index(), 'v2');
  process.kill(nodes[0].pid, 'SIGKILL');
  for (let pulls = 0; pulls < 3; pulls++) expect(await pull('v2', top)).toBe(true);
});
