import { expect, it } from 'vitest';
import { digestOf, index } from '../support/oci';
import { FORMATS } from '../support/package-files';
import { artifact, pullsWhole, releaseScene, signatureTag } from './scene';

async function scene(policy) {
  const made = await releaseScene();
  expect((await made.root.put(`${made.group.api}/release_policy`, policy)).status).toBe(200);
  return made;
}

it('lets a Maintainer add a rule, and only an Owner lift one', async () => {
  const { root, group, project } = await scene({ immutable_image_tags: ['v*'] });
  const path = `${project.api}/release_policy`;
  const [developer, maintainer, owner] = await Promise.all(
    ['developer', 'maintainer', 'owner'].map(async (role) => (await root.member(project, role)).client),
  );
  expect((await developer.put(path, { immutable_packages: true })).status).toBe(403);
  expect(
    (await maintainer.put(path, { immutable_packages: true, immutable_image_tags: 'rc-*, v*' })).body,
  ).toEqual({
    immutable_image_tags: ['v*', 'rc-*'],
    immutable_packages: true,
    own: { immutable_image_tags: ['rc-*', 'v*'], immutable_packages: true },
    inherited: [{ group: group.fullPath, immutable_image_tags: ['v*'], immutable_packages: false }],
  });
  for (const lifted of [{ immutable_packages: false }, { immutable_image_tags: [] }]) {
    expect((await maintainer.put(path, lifted)).status).toBe(403);
    expect((await owner.put(path, lifted)).status).toBe(200);
  }
  expect((await developer.get(path)).body).toMatchObject({
    immutable_image_tags: ['v*'],
    immutable_packages: false,
  });
  for (const bad of [{ immutable_image_tags: ['^v[0-9]+'] }, { immutable_package: true }, {}])
    expect((await owner.put(path, bad)).status).toBe(400);
});

it('gives an immutable tag to one of several pushes that race, and takes the same bytes again', async () => {
  const { registry } = await scene({ immutable_image_tags: ['v*'] });
  const rivals = await Promise.all([1, 2, 3, 4, 5, 6].map(() => registry.push(artifact())));
  const answers = await Promise.all(rivals.map((top) => registry.putManifest(top, 'v1')));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 403, 403, 403, 403, 403]);
  expect(answers.find(({ status }) => status === 403)).toMatchObject({
    code: 'DENIED',
    message: expect.stringContaining('v1 is immutable'),
  });
  const winner = rivals[answers.findIndex(({ status }) => status === 201)];
  expect((await registry.putManifest(winner, 'v1')).status).toBe(201);
  expect(await pullsWhole(registry, winner, 'v1')).toBe(true);
});

it('keeps every part of a protected index, and lets its signatures be added to', async () => {
  const { root, group, registry, deleter } = await scene({ immutable_image_tags: ['*'] });
  const top = await registry.push(index([artifact(), artifact()]), 'v1');
  await registry.push(artifact(), signatureTag(top));
  const signature = await registry.push(artifact(), signatureTag(top));
  const [platform] = top.children;
  const parts = ['v1', top.digest, platform.digest, signature.digest, signatureTag(top)].map(
    (part) => `manifests/${part}`,
  );
  for (const path of [...parts, `blobs/${platform.blobs[1].digest}`])
    expect((await deleter.send('DELETE', path)).status, path).toBe(403);
  expect((await deleter.send('DELETE', `manifests/${(await registry.push(artifact())).digest}`)).status).toBe(
    202,
  );
  await root.put(`${group.api}/release_policy`, { immutable_image_tags: [] });
  expect((await deleter.send('DELETE', `manifests/${platform.digest}`)).status).toBe(202);
});

it.each(Object.keys(FORMATS))(
  'publishes a %s version once, also in a race, and never deletes it',
  async (type) => {
    const { root, project, packages } = await scene({ immutable_packages: true });
    const files = await Promise.all(
      [1, 2, 3].map((n) => FORMATS[type].make('lib', '1.0.0', { 'package/n.txt': String(n) })),
    );
    const answers = await Promise.all(files.map((file) => packages.publish(type, 'lib', '1.0.0', file)));
    const [winner, ...others] = answers.toSorted((a, b) => a.status - b.status);
    expect([winner, ...others].map(({ status }) => status < 300)).toEqual([true, false, false]);
    expect((await packages.publish(type, 'lib', '1.0.0', winner.file)).status).toBe(winner.status);
    expect((await packages.get(winner.path)).bytes).toEqual(winner.file);

    const [{ id }] = (await root.get(`${project.api}/packages`)).body;
    const stored = (await root.get(`${project.api}/packages/${id}/package_files`)).body;
    expect(stored).toHaveLength(1);
    for (const path of ['', `/package_files/${stored[0].id}`])
      expect((await root.delete(`${project.api}/packages/${id}${path}`)).status).toBe(403);
  },
);

it("leaves Maven's snapshots and metadata writable, and a generic latest", async () => {
  const { packages, events } = await scene({ immutable_packages: true });
  for (const release of ['1', '2']) {
    const metadata = `<metadata><versioning><release>${release}</release></versioning></metadata>`;
    expect((await packages.send('PUT', 'maven/com/example/lib/maven-metadata.xml', metadata)).status).toBe(
      200,
    );
    expect((await packages.publish('maven', 'lib', '1-SNAPSHOT', release)).status).toBe(200);
  }
  expect(await events('package_file_replaced')).toMatchObject([{ details: { version: '1-SNAPSHOT' } }]);
  for (const content of 'ab')
    expect((await packages.publish('generic', 'tool', 'latest', content)).status).toBe(201);
});

it.each(['maven', 'generic', 'helm'])('audits a replaced %s file where nothing protects it', async (type) => {
  const { packages, token, events } = await releaseScene();
  const files = await Promise.all(
    ['a', 'b'].map((text) => FORMATS[type].make('lib', '1.0.0', { 'lib/n': text })),
  );
  for (const file of [files[0], files[0], files[1]]) await packages.publish(type, 'lib', '1.0.0', file);
  expect(await events('package_file_replaced')).toMatchObject([
    {
      ip_address: expect.any(String),
      details: { deployTokenId: token.id },
      changes: { digest: { from: digestOf(files[0]), to: digestOf(files[1]) } },
    },
  ]);
});

it('shows what a tag pointed to before, and points it back', async () => {
  const { root, project, registry } = await releaseScene();
  const [first, second] = [
    await registry.push(artifact(), 'stable'),
    await registry.push(artifact(), 'stable'),
  ];
  const [{ id }] = (await root.get(`${project.api}/registry/repositories`)).body;
  const tag = `${project.api}/registry/repositories/${id}/tags/stable`;
  const [reporter, developer] = [
    await root.member(project, 'reporter'),
    await root.member(project, 'developer'),
  ];
  expect((await reporter.client.get(`${tag}/history`)).body).toMatchObject([
    {
      from_digest: first.digest,
      to_digest: second.digest,
      changed_by: { kind: 'deploy-token', name: 'pipeline' },
      pullable: true,
    },
  ]);
  expect((await reporter.client.put(tag, { digest: first.digest })).status).toBe(403);
  expect((await developer.client.put(tag, { digest: first.digest })).status).toBe(200);
  expect(await pullsWhole(registry, first, 'stable')).toBe(true);
  await root.put(`${project.api}/release_policy`, { immutable_image_tags: ['stable'] });
  expect((await developer.client.put(tag, { digest: second.digest })).status).toBe(403);
});
