import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { seeded } from '../faults/random';
import { admin, daysFromNow } from '../support/api';
import { containerClients, creds } from '../support/container-clients';
import { databaseUrl, query } from '../support/database';
import { collectGarbage, isStored, queueJob } from '../support/garbage';
import { clone, commit, git, GIT_ENV, newRepository, remote, repositoryFolder, tryGit } from '../support/git';
import { startGitHost } from '../support/git-host';
import { blob, digestOf, image, index, layoutOf, registryClient } from '../support/oci';
import { wheel } from '../support/package-files';
import { packageClient, workplace } from '../support/packages';
import { scratchFolder } from '../support/scratch';
import { gatepass, ROOT_TOKEN, startServer, withServer } from '../support/server';
import { startRelay } from '../support/smtp';
import { artifact, pullsWhole, releaseScene, signatureTag } from './scene';

// What background work does with protection, the trash and limits, on a server of its own.

let server, relay, host;

beforeAll(async () => {
  [relay, host] = [await startRelay(), await startGitHost()];
  server = await startServer({
    env: {
      GATEPASS_SMTP_URL: relay.url,
      GATEPASS_SMTP_FROM: 'gatepass@example.com',
      GATEPASS_OUTBOUND_ALLOW: new URL(host.url).host,
    },
  });
});
afterAll(() => Promise.all([server, relay, host].map(({ stop }) => stop())));

const sql = (text, ...values) => query(text, values, server);
const verify = async (...flags) => (await gatepass(['verify', ...flags], server.settings)).stdout;

async function ageBlobs() {
  for (const table of ['image_blobs', 'blobs']) await sql(`UPDATE ${table} SET touched_at = '2020-01-01'`);
}

it('mails the Owners at 80%, and has each client print why it is refused at the limit', async () => {
  const { root, group, project, token, asRoot, packages } = await releaseScene({}, server);
  const [owner] = [await root.member(group, 'owner'), await root.member(group, 'maintainer')];
  await root.put(group.api, { storage_limit_bytes: 1_000_000 });
  await packages.publish('generic', 'tool', '1', randomBytes(850_000));
  await expect.poll(() => relay.mails.map(({ to }) => to)).toEqual([owner.email]);
  await packages.publish('generic', 'tool', '2', randomBytes(200_000));

  const reason = 'reached its storage limit';
  const big = randomBytes(5_000_000);
  const address = `docker://localhost:${server.port}/${project.fullPath}:1`;
  const copied = await containerClients().skopeo(
    'copy',
    '--dest-tls-verify=false',
    '--dest-creds',
    creds(token),
    layoutOf(image()),
    address,
  );
  expect(copied.stderr).toContain(reason);
  const work = workplace(
    {
      'package.json': '{"name":"lib","version":"1.0.0"}',
      '.npmrc': `${packages.base.replace('http:', '')}/npm/:_authToken=${token.token}\n`,
      big,
      'lib-1-py3-none-any.whl': await wheel('lib', '1', '', { big }),
    },
    GIT_ENV,
  );
  for (const command of [
    `npm publish --registry ${packages.base}/npm/`,
    `twine upload --repository-url ${packages.base}/pypi -u x -p ${token.token} lib-1-py3-none-any.whl`,
    `curl --fail-with-body -H 'Deploy-Token: ${token.token}' -T big ${packages.base}/generic/tool/3/big`,
    `git clone -q ${remote(project, asRoot)} c; cd c; git lfs install --local; git lfs track big; cp ../big .; git add .; git commit -qm Big; git push`,
  ])
    expect(await work.fails(command), command).toContain(reason);
  expect(relay.mails).toHaveLength(1);
});

it('holds a mirror to protection and to the limit, and keeps what its updates drop', async () => {
  const { root, group, project, asRoot, trash } = await releaseScene({}, server);
  const folder = await newRepository();
  const first = await commit(folder, 'a', 'a');
  await git(folder, 'tag', 'v1');
  await git(folder, 'branch', 'topic');
  const path = `${project.api}/mirror/pull`;
  async function outcome() {
    await expect.poll(async () => (await root.get(path)).body.update_status).toMatch(/finished|failed/);
    return (await root.get(path)).body.last_error;
  }
  expect(await root.put(path, { url: host.serve({ folder }) }).then(outcome)).toBe(null);

  await root.create(`${group.api}/protected_branches`, { name: 'HEAD' });
  await root.create(`${group.api}/protected_tags`, { name: 'v*' });
  await git(folder, 'commit', '--amend', '-m', 'Rewritten');
  await git(folder, 'tag', '-d', 'v1');
  await git(folder, 'branch', '-f', 'topic');
  expect(await root.post(path).then(outcome)).toMatch(/protected.*refs\/heads\/main, refs\/tags\/v1/);
  const refs = await git(folder, 'ls-remote', remote(project, asRoot));
  for (const line of [
    `${first}\trefs/heads/main`,
    `${first}\trefs/tags/v1`,
    `${await git(folder, 'rev-parse', 'topic')}\trefs/heads/topic`,
  ])
    expect(refs).toContain(line);
  expect((await trash())[0]).toMatchObject({ name: 'refs/heads/topic', digest: first, deleted_by: null });

  await root.put(group.api, { storage_limit_bytes: 1 });
  expect(await root.post(path).then(outcome)).toContain('storage limit');
});

it('carries all that can be restored through garbage collection and a backup, and lets it go when its days are over', async () => {
  const [kept, deleted] = [await releaseScene({}, server), await releaseScene({}, server)];
  const { root, project, asRoot } = kept;
  const top = await kept.registry.push(artifact(), 'v1');
  await kept.deleter.send('DELETE', `manifests/${top.digest}`);
  const { file, path } = await deleted.packages.publish('generic', 'tool', '1', randomBytes(50));
  await root.delete(deleted.project.api);
  const { folder } = await clone(remote(project, asRoot));
  const dropped = await commit(folder, 'a', 'a');
  await git(folder, 'push', 'origin', 'main:topic');
  await git(folder, 'push', 'origin', ':topic');
  await root.put('/application/settings', { deletion_adjourned_period: 10 });
  for (const table of ['trash_items', 'deletions'])
    await sql(`UPDATE ${table} SET deleted_at = now() - interval '9 days'`);
  await ageBlobs();
  await collectGarbage(server);

  const [backup, dataDir] = [join(scratchFolder(), 'backup.tar'), join(scratchFolder(), 'data')];
  await gatepass(['backup', backup], server.settings);
  expect((await gatepass(['restore', backup], { GATEPASS_DATA_DIR: dataDir })).status).toBe(0);
  await withServer({ dataDir }, async (copy) => {
    const there = admin(copy);
    for (const { id } of await kept.trash())
      expect((await there.post(`${project.api}/trash/${id}/restore`)).status).toBe(201);
    await there.post(`${deleted.project.api}/restore`);
    expect(await pullsWhole(registryClient(project.fullPath, asRoot, copy), top, 'v1')).toBe(true);
    expect((await there.get(`${project.api}/repository/branches/topic`)).body.commit.id).toBe(dropped);
    expect(
      (await packageClient(deleted.project, { 'Private-Token': ROOT_TOKEN }, copy).get(path)).bytes,
    ).toEqual(file);
    expect((await gatepass(['verify'], copy.settings)).stdout).toBe('Everything is intact.\n');
  });

  await root.put('/application/settings', { deletion_adjourned_period: 7 });
  await collectGarbage(server);
  expect([await kept.trash(), (await root.get('/deleted_namespaces')).body]).toEqual([[], []]);
  expect([top.blobs[1], { digest: digestOf(file) }].map((part) => isStored(server, part))).toEqual([
    false,
    false,
  ]);
  expect((await tryGit(await repositoryFolder(project, server), 'cat-file', '-e', dropped)).status).not.toBe(
    0,
  );
});

it('records a forced push whose node died before it could', async () => {
  const { project, asRoot, trash } = await releaseScene({}, server);
  const { folder } = await clone(remote(project, asRoot));
  const [to, from] = [await git(folder, 'rev-parse', 'HEAD'), await commit(folder, 'a', 'a')];
  await git(folder, 'push', 'origin', 'main', 'main:untouched');
  await git(await repositoryFolder(project, server), 'update-ref', 'refs/heads/main', to);
  const changes = ['main', 'untouched'].map((name) => ({
    ref: `refs/heads/${name}`,
    kind: 'update',
    from,
    to,
  }));
  await sql(
    "INSERT INTO unsettled_pushes (project_id, push, started_at) VALUES ($1, $2, '2020-01-01')",
    project.id,
    { actor: { user: { id: 1, username: 'root' } }, changes },
  );
  await collectGarbage(server);
  expect(await trash()).toMatchObject([
    { name: 'refs/heads/main', digest: from, deleted_by: { name: 'root' } },
  ]);
});

it("runs a group's rule on schedule in the projects that are due, and have no rule of their own", async () => {
  const { root, group, project, registry, age, trash } = await releaseScene({}, server);
  const exempt = await root.project(group);
  const client = registryClient(exempt.fullPath, { username: 'root', token: ROOT_TOKEN }, server);
  for (const tag of ['1', '2'])
    await Promise.all([registry.push(artifact(), tag), client.push(artifact(), tag)]);
  await sql("UPDATE image_manifests SET pushed_at = pushed_at - interval '30 days'");
  await age(30);
  await root.put(`${exempt.api}/container_expiration_policy`, { enabled: false });
  await root.put(`${group.api}/container_expiration_policy`, { enabled: true, keep_n: 1, older_than: '7d' });
  async function applyRetention() {
    const runs = () => server.output().split('applied retention').length;
    const before = runs();
    await queueJob(databaseUrl(server), 'apply-retention');
    await expect.poll(runs).toBeGreaterThan(before);
  }
  await applyRetention();
  expect(await trash()).toEqual([]);
  await sql("UPDATE retention_rules SET saved_at = saved_at - interval '25 hours'");
  await applyRetention();
  expect([await trash(), (await root.get(`${exempt.api}/trash`)).body]).toMatchObject([
    [{ reference: '1' }],
    [],
  ]);
  expect((await root.get(project.api)).body.container_expiration_policy.next_run_at).toContain(
    daysFromNow(1),
  );
});

const SEED = process.env.RETENTION_SEED ?? '1';

it(`pulls whole whatever retention and garbage collection kept during pushes (seed ${SEED})`, async () => {
  const { root, project, registry, deleter, age, trash, restore } = await releaseScene({}, server);
  const random = seeded(SEED);
  const some = (most, make) => Array.from({ length: 1 + random.below(most) }, make);
  const layers = Array.from({ length: 12 }, () => blob(random.bytes(50)));
  const platforms = [];
  const platform = () =>
    platforms.length > 0 && random.below(4) === 0
      ? random.pick(platforms)
      : platforms[
          platforms.push(
            artifact(
              {},
              some(3, () => random.pick(layers)),
            ),
          ) - 1
        ];
  let count = 0;
  function invent() {
    const top = random.below(2)
      ? artifact(
          {},
          some(3, () => random.pick(layers)),
        )
      : index(some(3, platform));
    const signatures = [
      [artifact({ subject: random.pick([top, ...top.children]).descriptor })],
      [artifact(), signatureTag(top)],
    ].filter(() => random.below(2));
    return { top, signatures, tag: `${random.pick(['pr', 'pr', 'keep'])}-${count++}` };
  }
  async function push({ top, signatures, tag }) {
    await registry.push(top, tag);
    for (const [signature, name] of signatures) await registry.push(signature, name);
  }
  const isWhole = async ({ top, signatures, tag }) =>
    (
      await Promise.all([
        pullsWhole(deleter, top, tag),
        ...signatures.map(([each, name]) => pullsWhole(deleter, each, name)),
      ])
    ).every(Boolean);

  const old = Array.from({ length: 40 }, invent);
  for (const version of old) await push(version);
  await age(30);
  await ageBlobs();
  const pulled = old.filter(() => random.below(6) === 0);
  for (const { top } of pulled) await deleter.get(`manifests/${random.pick([top, ...top.children]).digest}`);
  const path = `${project.api}/container_expiration_policy`;
  await root.put(path, { enabled: true, keep_n: 2, older_than: '7d', name_regex_keep: 'keep-.*' });

  const fresh = [];
  let isCleaning = true;
  const cleaning = (async () => {
    await root.post(`${path}/run`);
    // Half of the trash expires, so that garbage collection has blobs to take.
    await sql(
      "UPDATE trash_items SET deleted_at = '2020-01-01' WHERE project_id = $1 AND id % 2 = 0",
      project.id,
    );
    await collectGarbage(server);
  })().finally(() => (isCleaning = false));
  while (isCleaning) {
    const version = invent();
    // An index is refused, and told why, if a platform that it names goes while it is being pushed.
    await push(version).then(
      () => fresh.push(version),
      (error) => expect(error.message).toContain('has not been pushed'),
    );
    await sleep(50);
  }
  await cleaning;

  const { tags } = (await registry.get('tags/list')).json;
  const [stayed, gone] = [true, false].map((wanted) =>
    [...old, ...fresh].filter(({ tag }) => tags.includes(tag) === wanted),
  );
  expect(gone.length).toBeGreaterThan(2);
  expect(
    gone.filter((version) => [...pulled, ...fresh].includes(version) || version.tag.startsWith('keep')),
  ).toEqual([]);
  for (const version of stayed) expect(await isWhole(version), version.tag).toBe(true);
  for (const item of await trash()) {
    await restore(item);
    for (const version of old.filter(({ top }) => top.digest === item.digest))
      expect(await isWhole(version), version.tag).toBe(true);
  }
  expect(await verify()).toBe('Everything is intact.\n');
});

it('has verify find a wrong total, and recount it', async () => {
  const { project, registry } = await releaseScene({}, server);
  await registry.push(artifact(), 'v1');
  await sql("INSERT INTO storage_changes (namespace_id, kind, bytes) VALUES ($1, 'packages', 7)", project.id);
  await sql('UPDATE images SET size = 1, tag_count = 5 WHERE project_id = $1', project.id);
  const findings = await verify();
  for (const text of [
    'is 7 on record, and should be 0',
    'is 1 on record, and should be 200',
    'is 5 on record, and should be 1',
  ])
    expect(findings).toContain(text);
  expect(await verify('--recount')).toBe('Everything is intact.\n');
});
