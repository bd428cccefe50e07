import { expect, it } from 'vitest';
import { blob, index } from '../support/oci';
import { FORMATS } from '../support/package-files';
import { artifact, pullsWhole, releaseScene } from './scene';

it('restores an index whole, although its parts were deleted one by one', async () => {
  const { registry, deleter, trash, restore, events } = await releaseScene();
  const top = await registry.push(index([artifact(), artifact()]), 'v1');
  const [platform] = top.children;
  for (const path of [
    `manifests/${top.digest}`,
    `manifests/${platform.digest}`,
    `blobs/${platform.blobs[1].digest}`,
  ])
    await deleter.send('DELETE', path);
  expect((await registry.get('manifests/v1')).status).toBe(404);
  expect((await events('image_content_deleted')).at(-1)).toMatchObject({
    changes: { digest: { from: top.digest, to: null } },
  });
  const item = (await trash()).at(-1);
  expect(item).toMatchObject({ kind: 'image_version', reference: 'v1', deleted_by: { name: 'root' } });
  expect((await restore(item)).status).toBe(201);
  expect(await pullsWhole(registry, top, 'v1')).toBe(true);
  expect((await restore(item)).status).toBe(404);
});

it('overwrites no tag in a restore', async () => {
  const { registry, deleter, trash, restore } = await releaseScene();
  const old = await registry.push(artifact(), 'one');
  await registry.putManifest(old, 'two');
  await deleter.send('DELETE', 'manifests/one');
  await deleter.send('DELETE', `manifests/${old.digest}`);
  const newer = await registry.push(artifact(), 'one');
  await registry.putManifest(newer, 'two');
  const [version, tag] = await trash();
  expect((await restore(tag)).status).toBe(409);
  expect((await restore(version)).body.skipped_tags).toEqual(['two']);
  expect([await pullsWhole(registry, old), await pullsWhole(registry, newer, 'two')]).toEqual([true, true]);
});

it("stops serving a secret's layer once its image is removed for good, and keeps a shared one", async () => {
  const { registry, deleter, trash, purge } = await releaseScene();
  const [base, secret] = [blob(), blob()];
  const [kept, leaked] = [
    await registry.push(artifact({}, [base]), 'good'),
    await registry.push(artifact({}, [base, secret]), 'bad'),
  ];
  await registry.putManifest(leaked, 'worse');
  await deleter.send('DELETE', 'manifests/worse');
  expect((await purge()).body).toEqual({ content_remains: true });
  await deleter.send('DELETE', 'manifests/bad');
  await deleter.send('DELETE', `manifests/${leaked.digest}`);
  expect((await purge()).body).toEqual({ content_remains: false });
  expect(await trash()).toEqual([]);
  expect((await registry.get(`blobs/${secret.digest}`)).status).toBe(404);
  expect(await pullsWhole(registry, kept)).toBe(true);
});

it.each(Object.keys(FORMATS))('restores a %s version, unless it has been published anew', async (type) => {
  const { root, project, packages, trash, restore } = await releaseScene();
  const list = async () => (await root.get(`${project.api}/packages`)).body;
  const { file, path } = await packages.publish(type, 'lib', '1.0.0');
  const before = await list();
  await root.delete(`${project.api}/packages/${before[0].id}`);
  expect((await packages.get(path)).status).toBe(404);
  expect((await restore()).status).toBe(201);
  expect(await list()).toEqual(before);
  expect((await packages.get(path)).bytes).toEqual(file);

  await root.delete(`${project.api}/packages/${before[0].id}`);
  await packages.publish(
    type,
    'lib',
    '1.0.0',
    await FORMATS[type].make('lib', '1.0.0', { 'package/n': 'new' }),
  );
  expect((await restore()).status).toBe(409);
  await root.delete(`${project.api}/packages/${(await list())[0].id}`);
  const [newer, older] = await trash();
  expect([(await restore(older)).status, (await restore(newer)).status]).toEqual([201, 409]);
});

it("keeps a project's trash from Developers, and from the Maintainer next door", async () => {
  const { root, group, project, registry, deleter, trash } = await releaseScene();
  await registry.push(artifact(), 'v1');
  await deleter.send('DELETE', 'manifests/v1');
  const [{ id }] = await trash();
  const nextDoor = await root.project(group);
  const [developer, maintainer, neighbour] = [
    await root.member(project, 'developer'),
    await root.member(project, 'maintainer'),
    await root.member(nextDoor, 'owner'),
  ];
  expect((await developer.client.get(`${project.api}/trash`)).status).toBe(403);
  expect((await developer.client.post(`${project.api}/trash/${id}/restore`)).status).toBe(403);
  expect((await neighbour.client.post(`${nextDoor.api}/trash/${id}/restore`)).status).toBe(404);
  expect((await neighbour.client.delete(`${nextDoor.api}/trash/${id}`)).status).toBe(404);
  expect((await maintainer.client.post(`${project.api}/trash/${id}/restore`)).status).toBe(201);
});
