import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { query } from '../support/database';
import { clone, commit, git, remote, tryGit } from '../support/git';
import { blob } from '../support/oci';
import { FORMATS } from '../support/package-files';
import { artifact, pullsWhole, releaseScene } from './scene';

it('keeps totals by project and kind through pushes, deletions and restores', async () => {
  const { root, group, project, registry, deleter, packages, restore } = await releaseScene();
  const bytes = async () => (await root.get(`${group.api}/storage`)).body.bytes;
  const base = blob(Buffer.alloc(5000, 1));
  const [one, two] = [
    await registry.push(artifact({}, [base]), 'one'),
    await registry.push(artifact({}, [base]), 'two'),
  ];
  await registry.putBlob(blob());
  await packages.publish('generic', 'tool', '1', Buffer.alloc(300));
  const { length } = one.bytes;
  expect(await bytes()).toMatchObject({ images: 5200 + 2 * length, uploads: 100, packages: 300, deleted: 0 });
  expect((await root.get(`${project.api}/registry/repositories`)).body).toMatchObject([
    { size: 5200, tags_count: 2 },
  ]);

  for (const { digest } of [one, two]) await deleter.send('DELETE', `manifests/${digest}`);
  expect(await bytes()).toMatchObject({ images: 0, uploads: 100, deleted: 5200 + 2 * length });
  await restore();
  await root.project(group, { initialize_with_readme: false });
  expect((await root.get(`${group.api}/storage/projects`)).body).toMatchObject([
    { id: project.id, bytes: { images: 5100 + length } },
    { used_bytes: 0 },
  ]);
  await root.delete(project.api);
  expect((await root.get(`${group.api}/storage`)).body).toMatchObject({
    used_bytes: 0,
    bytes: { deleted: expect.toSatisfy((size) => size >= 5600) },
  });
});

it('lets only administrators set a limit, on a top-level group, and Maintainers see the use', async () => {
  const { root, group } = await releaseScene();
  const [developer, maintainer, owner] = await Promise.all(
    ['developer', 'maintainer', 'owner'].map(async (role) => (await root.member(group, role)).client),
  );
  expect((await owner.put(group.api, { storage_limit_bytes: 2 ** 40 })).status).toBe(403);
  expect((await root.put(group.api, { storage_limit_bytes: 2 ** 40 })).body.storage_limit_bytes).toBe(
    2 ** 40,
  );
  expect((await owner.put(group.api, { storage_limit_bytes: null })).status).toBe(403);
  expect((await owner.put(group.api, { storage_limit_bytes: 2 ** 40, name: 'Echoed' })).status).toBe(200);
  expect((await root.put((await root.group(group)).api, { storage_limit_bytes: 1 })).status).toBe(400);
  expect((await root.put(group.api, { storage_limit_bytes: -1 })).status).toBe(400);
  expect((await developer.get(`${group.api}/storage`)).status).toBe(403);
  expect((await maintainer.get(`${group.api}/storage`)).body.limit).toMatchObject({
    storage_limit_bytes: 2 ** 40,
  });
  for (const path of ['/storage', '/storage/projects'])
    expect([(await owner.get(path)).status, (await root.get(path)).status]).toEqual([403, 200]);
});

it('refuses every write past the limit with its reason, and no read or deletion', async () => {
  const { root, group, project, asRoot, registry, deleter, packages } = await releaseScene();
  const { folder } = await clone(remote(project, asRoot));
  await git(folder, 'push', 'origin', 'main:old');
  await root.put(group.api, { storage_limit_bytes: 200_000 });
  const big = await registry.push(artifact({}, [blob(randomBytes(300_000))]), 'big');
  const reason = expect.stringContaining('has reached its storage limit of 195.3 KiB');

  for (const answer of [
    await registry.send('POST', 'blobs/uploads/'),
    await registry.putBlob(blob()),
    await registry.send('POST', `blobs/uploads/?mount=${big.blobs[0].digest}&from=${project.fullPath}`),
    await registry.putManifest(big, 'again'),
  ])
    expect(answer).toMatchObject({ status: 403, message: reason });
  for (const type of Object.keys(FORMATS))
    expect(await packages.publish(type, 'lib', '1.0.0')).toMatchObject({ status: 403, error: reason });
  await commit(folder, 'a', 'a');
  expect((await tryGit(folder, 'push')).stderr).toEqual(reason);
  expect(await pullsWhole(registry, big)).toBe(true);
  await git(folder, 'push', 'origin', ':old');

  await deleter.send('DELETE', `manifests/${big.digest}`);
  await git(folder, 'push');
  expect((await packages.publish('generic', 'lib', '1')).status).toBe(201);
});

it('bounds the trash and unfinished pushes, which do not count towards the limit', async () => {
  const { root, group, project, registry, deleter, purge } = await releaseScene();
  await root.put(group.api, { storage_limit_bytes: 1_000_000 });
  await deleter.send('DELETE', `manifests/${(await registry.push(artifact())).digest}`);
  const start = () => registry.send('POST', 'blobs/uploads/');
  await query('UPDATE trash_items SET size = 11 * 2 ^ 30 WHERE project_id = $1', [project.id]);
  expect((await start()).message).toContain('too much in the trash');
  await purge();
  const id = (await start()).headers['docker-upload-uuid'];
  await query('UPDATE image_uploads SET size = 11 * 2 ^ 30 WHERE id = $1', [id]);
  expect((await start()).message).toContain('unfinished pushes');
  const { digest, bytes } = blob();
  expect((await registry.send('PUT', `blobs/uploads/${id}?digest=${digest}`, bytes)).message).toContain(
    'unfinished pushes',
  );
});

it('holds deleted projects, and what a transfer brings, to the bound of the trash', async () => {
  const [limited, { root, project, registry, deleter }] = [await releaseScene(), await releaseScene()];
  await deleter.send('DELETE', `manifests/${(await registry.push(artifact())).digest}`);
  await query('UPDATE trash_items SET size = 11 * 2 ^ 30 WHERE project_id = $1', [project.id]);
  const setLimit = (bytes) => root.put(limited.group.api, { storage_limit_bytes: bytes });
  const transfer = async () =>
    (await root.put(`${project.api}/transfer`, { namespace: limited.group.id })).status;
  const start = async () => (await limited.registry.send('POST', 'blobs/uploads/')).status;
  await setLimit(1_000_000);
  expect(await transfer()).toBe(403);
  await setLimit(null);
  expect(await transfer()).toBe(200);
  await setLimit(1_000_000);
  await root.delete(project.api);
  expect(await start()).toBe(403);
  await root.delete(`${project.api}?permanently_remove=true`);
  expect(await start()).toBe(202);
});
