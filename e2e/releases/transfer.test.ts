import { expect, it } from 'vitest';
import { admin, basic, LEVELS } from '../support/api';
import { advertise } from '../support/git';
import { packageClient, READ } from '../support/packages';
import { jobOn, runnerOn } from '../support/teams';
import { artifact, pullsWhole, releaseScene } from './scene';

const statusFor = async (project, { username, token }) =>
  (await advertise(project, basic(username, token))).status;

it('moves a project out of the reach of one group and into that of another, as its preview says', async () => {
  const { root, group, project, token, registry } = await releaseScene();
  const top = await registry.push(artifact(), 'v1');
  const target = await root.group();
  const losing = await root.deployToken(group);
  const chosen = await root.deployToken(group, {
    project_ids: [project.id],
    scopes: ['read_repository', ...READ],
  });
  await root.deployToken(group, { project_ids: [(await root.project(group)).id] });
  const gaining = await root.deployToken(target);
  await root.put(`${group.api}/release_policy`, { immutable_packages: true });
  await root.put(`${target.api}/container_expiration_policy`, { enabled: true });
  const preview = (await root.get(`${project.api}/transfer/preview?namespace=${target.path}`)).body;
  expect(preview).toMatchObject({
    full_path: `${target.path}/${project.path}`,
    protection_lost: [group.fullPath],
    retention_gained: ['images'],
    losing: { total: 2, tokens: [{ id: chosen.id }, { id: losing.id }] },
    gaining: { total: 1, tokens: [{ id: gaining.id }] },
  });

  expect((await root.put(`${project.api}/transfer`, { namespace: target.id })).body.path_with_namespace).toBe(
    preview.full_path,
  );
  // Each of these uses the old path.
  expect(await Promise.all([token, gaining, losing, chosen].map((each) => statusFor(project, each)))).toEqual(
    [200, 200, 404, 404],
  );
  expect(await pullsWhole(registry, top, 'v1')).toBe(true);
  expect((await packageClient(target, chosen).get('nuget/index.json')).status).toBe(404);
  for (const place of [group, target])
    expect((await root.get(`${place.api}/audit_events?search=transferred`)).body).toHaveLength(1);
});

it('keeps the nearest variable and CI token first, below a group that is newer than they are', async () => {
  const root = admin();
  const subgroup = await root.group(await root.group());
  const project = await root.project(subgroup);
  const target = await root.group(await root.group());
  const [near] = await Promise.all(
    [subgroup, target].map((place) => root.deployToken(place, { name: 'gitlab-deploy-token' })),
  );
  for (const [place, value] of [
    [subgroup, 'near'],
    [target, 'far'],
  ])
    await root.create(`${place.api}/variables`, { key: 'WHERE', value });
  expect((await root.post(`${subgroup.api}/transfer`, { group_id: target.id })).status).toBe(201);
  expect((await root.get(project.api)).body.path_with_namespace).toBe(
    `${target.fullPath}/${subgroup.path}/${project.path}`,
  );
  expect((await jobOn((await runnerOn(target)).body, project)).variables).toMatchObject({
    WHERE: 'near',
    CI_DEPLOY_USER: near.username,
  });
  expect((await root.post(`${target.api}/transfer`, { group_id: subgroup.id })).status).toBe(400);
});

it("needs an Owner here and a Maintainer there, and the group's Owner to leave its rules", async () => {
  const { root, group, project } = await releaseScene();
  const [target, owner, maintainer] = [
    await root.group(),
    await root.member(project, 'owner'),
    await root.member(project, 'maintainer'),
  ];
  const transfer = async ({ client }) =>
    (await client.put(`${project.api}/transfer`, { namespace: target.id })).status;
  expect(await transfer(owner)).toBe(404);
  await root.create(`${target.api}/members`, { user_id: owner.id, access_level: LEVELS.developer });
  await root.create(`${target.api}/members`, { user_id: maintainer.id, access_level: LEVELS.owner });
  expect([await transfer(owner), await transfer(maintainer)]).toEqual([403, 403]);
  await root.put(`${target.api}/members/${owner.id}`, { access_level: LEVELS.maintainer });
  await root.put(`${group.api}/release_policy`, { immutable_packages: true });
  expect(await transfer(owner)).toBe(403);
  await root.put(`${group.api}/release_policy`, { immutable_packages: false });
  expect(await transfer(owner)).toBe(200);
});

it("lets a project bring no package that would take the place of the group's own", async () => {
  const [early, settled] = [await releaseScene(), await releaseScene({ recommended_protection: true })];
  const { root, project } = early;
  await early.packages.publish('npm', 'lib', '1.0.0');
  await early.packages.publish('npm', 'lib', '9.0.0');
  await settled.packages.publish('npm', 'lib', '1.0.0');
  const transfer = () => root.put(`${project.api}/transfer`, { namespace: settled.group.id });
  expect(await transfer()).toMatchObject({
    status: 409,
    body: { message: expect.stringContaining('lib 1.0.0') },
  });
  await root.delete(`${project.api}/packages/${(await root.get(`${project.api}/packages`)).body[0].id}`);
  expect((await transfer()).status).toBe(409);
  await early.purge();
  expect((await transfer()).status).toBe(200);
  const reader = packageClient(settled.group, await root.deployToken(settled.group, { scopes: READ }));
  expect(Object.keys((await reader.get('npm/lib')).json.versions)).toEqual(['1.0.0']);
  expect((await settled.packages.publish('npm', 'lib', '1.0.1')).status).toBe(200);
});

it('ends the jobs that the old group started, and refuses what does not fit the new limit', async () => {
  const { root, group, project, packages } = await releaseScene();
  await root.deployToken(group, { name: 'gitlab-deploy-token' });
  const { credential } = await jobOn(
    (await runnerOn(project, root, { job_scoped_password: true })).body,
    project,
  );
  const [target, sibling] = [await root.group(), await root.project(group)];
  await packages.publish('generic', 'tool', '1', Buffer.alloc(2000));
  await root.put(target.api, { storage_limit_bytes: 1000 });
  const transfer = async () => (await root.put(`${project.api}/transfer`, { namespace: target.id })).status;
  expect([await transfer(), await statusFor(sibling, credential)]).toEqual([403, 200]);
  await root.put(target.api, { storage_limit_bytes: null });
  expect([await transfer(), await statusFor(sibling, credential)]).toEqual([200, 401]);
});
