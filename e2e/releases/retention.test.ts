// Most of these are ways in which the cleanup of other registries has broken deployments.
import { expect, it } from 'vitest';
import { daysFromNow } from '../support/api';
import { index, registryClient } from '../support/oci';
import { artifact, pullsWhole, releaseScene, signatureTag } from './scene';

const HARSH = { enabled: true, keep_n: 0, older_than: '7d', name_regex: '.*', confirm_remove_all: true };

async function scene(kind = 'container') {
  const made = await releaseScene();
  const { root, project } = made;
  const path = `${project.api}/${kind}_expiration_policy`;
  return {
    ...made,
    path,
    preview: async (rule = {}) =>
      (await root.get(`${path}/preview?${new URLSearchParams({ ...HARSH, ...rule })}`)).body,
    async run(rule = {}) {
      expect((await root.put(path, { ...HARSH, ...rule })).status).toBe(200);
      return (await root.post(`${path}/run`)).body;
    },
    tags: async () => (await made.registry.get('tags/list')).json.tags,
  };
}

/** A platform, an attestation of it, and each kind of signature. */
async function pushSigned(registry, tag) {
  const top = await registry.push(index([artifact(), artifact()]), tag);
  const referrer = await registry.push(artifact({ subject: top.children[0].descriptor }));
  const ofReferrer = await registry.push(artifact({ subject: referrer.descriptor }));
  const companions = [
    referrer,
    ofReferrer,
    await registry.push(artifact(), signatureTag(top)),
    await registry.push(artifact(), signatureTag(top, '.att')),
  ];
  return { top, all: [top, ...top.children, ...companions] };
}

it('keeps or removes an index with its platforms, signatures and attestations, as the preview says', async () => {
  const { registry, deleter, age, preview, run, trash, restore, events } = await scene();
  const [old, kept] = [await pushSigned(registry, 'old'), await pushSigned(registry, 'new')];
  await age(30);
  const forecast = await preview({ keep_n: 1 });
  expect(forecast).toMatchObject({
    removed: [{ reference: 'old' }],
    kept: [{ reference: 'new', reason: 'newest' }],
    emptied: [],
  });
  expect(await run({ keep_n: 1 })).toEqual({ removed_count: 1, freed_bytes: forecast.freed_bytes });
  expect(forecast.freed_bytes).toBe(old.all.reduce((sum, { bytes }) => sum + bytes.length, 6 * 200));
  const whole = ({ all }) => Promise.all(all.map((part) => pullsWhole(deleter, part)));
  expect([await whole(old), await whole(kept)]).toEqual([Array(7).fill(false), Array(7).fill(true)]);
  expect(await events('image_content_deleted')).toMatchObject([
    { author_name: null, details: { cause: 'retention', tags: ['old'] } },
  ]);

  expect(await trash()).toMatchObject([{ cause: 'retention', deleted_by: null }]);
  await restore();
  expect((await run({ keep_n: 1 })).removed_count).toBe(0);
  expect(await whole(old)).toEqual(Array(7).fill(true));
  expect((await registry.get(`manifests/${signatureTag(old.top)}`)).status).toBe(200);
});

it('counts the pull of a platform for its index, and keeps a platform that a kept index shares', async () => {
  const { registry, deleter, age, run, tags } = await scene();
  const shared = artifact();
  const pulled = await registry.push(index([artifact(), shared]), 'pulled');
  await registry.push(index([artifact(), shared]), 'idle');
  await age(30);
  await deleter.get(`manifests/${pulled.children[0].digest}`);
  await run();
  expect(await tags()).toEqual(['pulled']);
  expect(await pullsWhole(deleter, pulled)).toBe(true);
});

it('keeps an image that is new and has never been pulled, and orders by push and not by name', async () => {
  const { registry, age, run, tags } = await scene();
  for (const tag of ['z', 'b', '10', '9']) await registry.push(artifact(), tag);
  await age(30);
  await run({ keep_n: 2 });
  expect(await tags()).toEqual(['10', '9']);
  await registry.push(artifact(), 'fresh');
  await run();
  expect(await tags()).toEqual(['fresh']);
});

it('keeps what each active token last pulled, however long ago', async () => {
  const { root, project, registry, age, preview, run, tags } = await scene();
  for (const tag of ['1', '2', '3', '4']) await registry.push(artifact(), tag);
  const [staging, production, retired] = await Promise.all(
    [1, 2, 3].map(() => root.deployToken(project, { scopes: ['read_registry'] })),
  );
  for (const [token, tag] of [
    [staging, '1'],
    [staging, '4'],
    [production, '2'],
    [retired, '3'],
  ])
    await registryClient(project.fullPath, token).send(
      token === staging ? 'HEAD' : 'GET',
      `manifests/${tag}`,
    );
  // An update checker with the cluster's secret.
  await registryClient(project.fullPath, production).send('HEAD', 'manifests/4');
  await root.delete(`${project.api}/deploy_tokens/${retired.id}`);
  expect((await preview()).kept_counts).toMatchObject({ in_use: 2, recent: 2 });
  await age(400);
  await run();
  expect(await tags()).toEqual(['2', '4']);
});

it('takes no listing, preview or view in the API for a pull', async () => {
  const { root, project, registry, age, preview, run, tags } = await scene();
  const top = await registry.push(artifact(), 'old');
  await age(30);
  const [{ id }] = (await root.get(`${project.api}/registry/repositories`)).body;
  await Promise.all([
    tags(),
    preview(),
    registry.get(`referrers/${top.digest}`),
    root.get(`${project.api}/registry/repositories/${id}/versions`),
  ]);
  expect((await run()).removed_count).toBe(1);
});

it('keeps latest, what is protected, what is named and what does not match', async () => {
  const { root, project, registry, age, preview, run, tags } = await scene();
  await root.put(`${project.api}/release_policy`, { immutable_image_tags: ['pr-pinned'] });
  for (const tag of ['latest', 'pr-pinned', 'pr-keep', 'main-pr-1', 'pr-1'])
    await registry.push(artifact(), tag);
  await registry.putManifest(await registry.push(artifact(), 'pr-2'), 'released');
  await registry.push(artifact());
  await age(30);
  const rule = { name_regex: 'pr-.*', name_regex_keep: '.*keep' };
  expect(await preview(rule)).toMatchObject({
    removed_count: 2,
    kept_counts: { protected: 1, named: 2, not_matched: 2 },
  });
  await run(rule);
  expect(await tags()).toEqual(['latest', 'main-pr-1', 'pr-2', 'pr-keep', 'pr-pinned', 'released']);
});

it('keeps an image that holds only the signatures of others', async () => {
  const { registry, age, run } = await scene();
  await registry.push(artifact(), signatureTag(artifact()));
  await age(30);
  expect((await run()).removed_count).toBe(0);
  await registry.push(artifact(), 'app');
  expect((await run({ name_regex_keep: 'sha256-.*' })).removed_count).toBe(0);
  expect((await run({ name_regex_keep: '' })).removed_count).toBe(1);
});

it('asks again before a rule that would remove everything, and refuses a pattern that could be slow', async () => {
  const { root, project, path, registry } = await scene();
  await registry.push(artifact(), `${'a'.repeat(100)}b`);
  const put = (rule) => root.put(path, { ...HARSH, confirm_remove_all: false, ...rule });
  expect(await put({})).toMatchObject({
    status: 409,
    body: { message: expect.stringContaining(project.fullPath) },
  });
  expect((await root.get(path)).body.enabled).toBe(false);
  expect((await put({ name_regex: '(a+)+' })).status).toBe(200);
  for (const name_regex of ['*', '(a)\\1', '(?=a)', 'a{999}'.repeat(10), 'a'.repeat(256)])
    expect((await put({ name_regex })).status, name_regex).toBe(400);
});

it("takes GitLab's attributes, falls back on the group's rule, and is for Maintainers", async () => {
  const { root, group, project, path } = await scene();
  const [developer, maintainer] = [
    await root.member(project, 'developer'),
    await root.member(project, 'maintainer'),
  ];
  const policy = async () => (await developer.client.get(project.api)).body.container_expiration_policy;
  expect(await policy()).toMatchObject({ enabled: false, keep_n: 10, older_than: '90d', next_run_at: null });
  await root.put(group.api, {
    container_expiration_policy_attributes: { enabled: true, cadence: '7d', keep_n: 5 },
  });
  expect(await policy()).toMatchObject({
    enabled: true,
    keep_n: 5,
    inherited_from: group.fullPath,
    next_run_at: expect.stringContaining(daysFromNow(7)),
  });

  const body = new URLSearchParams({
    'container_expiration_policy_attributes[name_regex_delete]': 'pr-.*',
    'container_expiration_policy_attributes[keep_n]': '25',
  });
  expect((await maintainer.client.send(project.api, { method: 'PUT', body })).status).toBe(200);
  expect(await policy()).toMatchObject({
    cadence: '7d',
    keep_n: 25,
    name_regex: 'pr-.*',
    inherited_from: null,
  });
  for (const [method, tail] of [
    ['get', '/preview'],
    ['post', '/run'],
    ['delete', ''],
  ]) {
    expect((await developer.client[method](path + tail)).status).toBe(403);
    expect((await maintainer.client[method](path + tail)).status).toBeLessThan(300);
  }
  expect(await policy()).toMatchObject({ keep_n: 5 });
  expect(
    (
      await root.put(project.api, {
        name: 'Changed',
        container_expiration_policy_attributes: { cadence: '2d' },
      })
    ).status,
  ).toBe(400);
  expect((await root.get(project.api)).body.name).toBe(project.name);
  const sloppy = { container_expiration_policy_attributes: { name_regex_delete: '', name_regex_kep: 'v.*' } };
  expect((await root.put(project.api, sloppy)).body).toMatchObject({
    container_expiration_policy: { name_regex: '' },
    warnings: [expect.stringContaining('name_regex_kep')],
  });
});

it('removes old package versions, but none that is downloaded, tagged or immutable', async () => {
  const { root, project, packages, age, run, restore } = await scene('package');
  const paths = [];
  for (const version of ['1.0.0', '2.0.0', '3.0.0'])
    paths.push((await packages.publish('npm', 'lib', version)).path);
  await age(30);
  await packages.get(paths[0]);
  await root.put(`${project.api}/release_policy`, { immutable_packages: true });
  expect((await run()).removed_count).toBe(0);
  await root.put(`${project.api}/release_policy`, { immutable_packages: false });
  expect((await run()).removed_count).toBe(1);
  const versions = async () => Object.keys((await packages.get('npm/lib')).json.versions);
  expect(await versions()).toEqual(['1.0.0', '3.0.0']);
  await restore();
  await run();
  expect(await versions()).toEqual(['1.0.0', '2.0.0', '3.0.0']);
});

it('removes the old builds of a snapshot and the replaced copies of a file', async () => {
  const { packages, age, preview, run } = await scene('package');
  const build = (n, extension) => `maven/com/example/lib/1-SNAPSHOT/lib-1-20260101.120000-${n}.${extension}`;
  const builds = [1, 2, 9, 10];
  for (const n of builds)
    for (const extension of ['jar', 'pom']) await packages.send('PUT', build(n, extension), `${n}`);
  let path;
  for (const content of ['a', 'bb', 'ccc'])
    ({ path } = await packages.publish('generic', 'tool', '1', content));
  await age(30);
  await packages.get(build(1, 'jar'));
  const rule = { name_regex: '', keep_n_snapshot_builds: 1, keep_n_duplicated_package_files: 1 };
  expect(await preview(rule)).toMatchObject({ removed_count: 4, freed_bytes: 7 });
  expect(await run(rule)).toEqual({ removed_count: 4, freed_bytes: 7 });
  expect(await Promise.all(builds.map(async (n) => (await packages.get(build(n, 'pom'))).status))).toEqual([
    200, 404, 404, 200,
  ]);
  expect((await packages.get('maven/com/example/lib/1-SNAPSHOT/maven-metadata.xml')).text).toContain(
    '<buildNumber>10<',
  );
  expect((await packages.get(path)).text).toBe('ccc');
});
