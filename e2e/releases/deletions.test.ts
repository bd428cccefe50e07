import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { basic, LEVELS } from '../support/api';
import { advertise, clone, remote, repositoryFolder } from '../support/git';
import { registryClient } from '../support/oci';
import { packageClient, WRITE } from '../support/packages';
import { jobOn, runnerOn } from '../support/teams';
import { artifact, pullsWhole, releaseScene } from './scene';

it('restores a group with its content, members and old paths, but not its credentials', async () => {
  const { root, group, project, token, asRoot, registry, packages } = await releaseScene();
  const [owner, maintainer] = [await root.member(group, 'owner'), await root.member(group, 'maintainer')];
  const runner = (await runnerOn(project)).body;
  const top = await registry.push(artifact(), 'v1');
  const { file, path } = await packages.publish('npm', 'lib', '1.0.0');
  await root.put(project.api, { path: 'renamed' });
  expect((await owner.client.delete(group.api)).status).toBe(202);

  for (const client of [root, owner.client]) {
    for (const place of [group, project]) expect((await client.get(place.api)).status).toBe(404);
    for (const kind of ['groups', 'projects', 'namespaces'])
      expect((await client.get(`/${kind}?search=${group.path}`)).body).toEqual([]);
  }
  expect((await registryClient(project.fullPath, asRoot).get('manifests/v1')).status).toBe(404);
  expect((await registryClient('', owner).get('/v2/_catalog')).json.repositories).toEqual([]);
  expect((await maintainer.client.get('/deleted_namespaces')).body).toEqual([]);
  expect((await maintainer.client.post(`${group.api}/restore`)).status).toBe(404);
  expect((await owner.client.get('/deleted_namespaces')).body).toMatchObject([
    { id: group.id, full_path: group.fullPath, deleted_by: owner.username },
  ]);

  expect(await owner.client.post(`/groups/${group.path.toUpperCase()}/restore`)).toMatchObject({
    status: 201,
    body: { full_path: group.fullPath },
  });
  expect((await clone(remote(project, maintainer))).status).toBe(0);
  expect(await pullsWhole(registryClient(project.fullPath, maintainer), top, 'v1')).toBe(true);
  expect((await packageClient(project, { 'Private-Token': maintainer.token }).get(path)).bytes).toEqual(file);
  expect((await advertise(project, basic(token.username, token.token))).text).toContain('revoked');
  expect((await jobOn(runner, project)).status).toBe(401);
});

it('restores under another path when the old one has been taken', async () => {
  const { root, group, project } = await releaseScene();
  await root.delete(project.api);
  const successor = await root.project(group, { path: project.path });
  expect((await root.post(`${project.api}/restore`)).body).toEqual({
    message: { path: ['has already been taken'] },
  });
  expect((await root.post(`${project.api}/restore`, { path: 'old' })).body.path_with_namespace).toBe(
    `${group.fullPath}/old`,
  );
  expect((await root.get(`/projects/${encodeURIComponent(project.fullPath)}`)).body.id).toBe(successor.id);
});

it('restores from the top down, and removes for good all that was deleted below', async () => {
  const { root, group, project } = await releaseScene();
  const folder = await repositoryFolder(project);
  for (const place of [project, group]) await root.delete(place.api);
  expect((await root.post(`${project.api}/restore`)).status).toBe(409);
  expect((await root.delete(group.api)).status).toBe(404);
  expect((await root.delete(`${group.api}?permanently_remove=true&full_path=other`)).status).toBe(400);
  expect(existsSync(folder)).toBe(true);
  expect((await root.delete(`${group.api}?permanently_remove=true&full_path=${group.fullPath}`)).status).toBe(
    202,
  );
  expect(existsSync(folder)).toBe(false);
  for (const place of [project, group]) expect((await root.post(`${place.api}/restore`)).status).toBe(404);
});

it('lets nobody who has left the group restore or remove its deleted project', async () => {
  const { root, group, project } = await releaseScene();
  const leaver = await root.member(group, 'developer');
  await root.create(`${project.api}/members`, { user_id: leaver.id, access_level: LEVELS.owner });
  await root.delete(project.api);
  expect((await leaver.client.get('/deleted_namespaces')).body).toHaveLength(1);
  await root.delete(`${group.api}/members/${leaver.id}`);
  expect((await leaver.client.post(`${project.api}/restore`)).status).toBe(404);
  expect((await leaver.client.delete(`${project.api}?permanently_remove=true`)).status).toBe(404);
  expect((await root.post(`${project.api}/restore`)).status).toBe(201);
  expect((await leaver.client.get(project.api)).status).toBe(404);
});

it('gives an exclusive package name back to the project that is restored', async () => {
  const { root, group, project, packages } = await releaseScene({ recommended_protection: true });
  await packages.publish('npm', 'lib', '1.0.0');
  await root.delete(project.api);
  await root.post(`${project.api}/restore`);
  const publishTo = async (place) =>
    (
      await packageClient(place, await root.deployToken(place, { scopes: WRITE })).publish(
        'npm',
        'lib',
        '2.0.0',
      )
    ).status;
  expect([await publishTo(await root.project(group)), await publishTo(project)]).toEqual([403, 200]);
});

it('asks for an id before it removes for good by a path that a deleted and a live project have', async () => {
  const { root, group, project } = await releaseScene();
  await root.delete(project.api);
  const successor = await root.project(group, { path: project.path });
  const remove = async (api) => (await root.delete(`${api}?permanently_remove=true`)).status;
  expect(await remove(`/projects/${encodeURIComponent(project.fullPath)}`)).toBe(409);
  expect([await remove(project.api), (await root.get(successor.api)).status]).toEqual([202, 200]);
});

it("leaves the path and the content of protected releases to the group's Owners", async () => {
  const { root, group, project } = await releaseScene({ recommended_protection: true });
  const [insider, owner] = [await root.member(group, 'maintainer'), await root.member(group, 'owner')];
  await root.create(`${project.api}/members`, { user_id: insider.id, access_level: LEVELS.owner });
  await insider.client.put(project.api, { path: 'old' });
  const recreate = async ({ client }) =>
    (await client.post('/projects', { path: project.path, namespace_id: group.id })).status;
  const remove = async ({ client }) => (await client.delete(`${project.api}?permanently_remove=true`)).status;
  expect([await recreate(insider), await remove(insider)]).toEqual([400, 403]);
  await insider.client.delete(project.api);
  expect([await recreate(insider), await remove(insider)]).toEqual([400, 403]);
  expect([await recreate(owner), await remove(owner)]).toEqual([201, 202]);
});

it('keeps serving the version that another project published while one was deleted', async () => {
  const { root, group, project, packages } = await releaseScene();
  const successor = await root.project(group);
  const { path } = await packages.publish('maven', 'lib', '1.0', 'old');
  await root.delete(project.api);
  const token = await root.deployToken(group, { scopes: WRITE });
  await packageClient(successor, token).publish('maven', 'lib', '1.0', 'new');
  await root.post(`${project.api}/restore`);
  expect(
    await Promise.all(
      [group, project].map(async (place) => (await packageClient(place, token).get(path)).text),
    ),
  ).toEqual(['new', 'old']);
});

it('lets no Owner of a subgroup destroy protected releases by deleting the subgroup first', async () => {
  const { root, group } = await releaseScene({ recommended_protection: true });
  const subgroup = await root.group(group);
  const [project, { client }] = [await root.project(subgroup), await root.member(subgroup, 'owner')];
  const remove = async (who) => (await who.delete(`${project.api}?permanently_remove=true`)).status;
  await client.delete(project.api);
  await client.delete(subgroup.api);
  expect(await remove(client)).toBe(409);
  await client.post(`${subgroup.api}/restore`);
  expect([await remove(client), await remove(root)]).toEqual([403, 202]);
});

it("keeps a deleted project's path for the Owners, if it had a release policy of its own", async () => {
  const { root, group, project } = await releaseScene();
  const open = await root.project(group);
  await root.put(`${project.api}/release_policy`, { immutable_packages: true });
  for (const { api } of [project, open]) await root.delete(api);
  const [maintainer, owner] = [await root.member(group, 'maintainer'), await root.member(group, 'owner')];
  const recreate = async ({ client }, { path }) =>
    (await client.post('/projects', { path, namespace_id: group.id })).status;
  expect([
    await recreate(maintainer, open),
    await recreate(maintainer, project),
    await recreate(owner, project),
  ]).toEqual([201, 400, 201]);
});
