import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { query } from '../support/database';
import { advertise } from '../support/git';
import { unique } from '../support/scratch';
import { sharedServer } from '../support/server';

const root = admin();
const { url, dataDir } = sharedServer();

it("describes groups and projects with GitLab's fields", async () => {
  const top = await root.group();
  const group = await root.group(top, { name: 'Sub', path: 'Sub' });
  const project = await root.project(group, { name: 'My App', description: 'Text' });
  expect(group).toMatchObject({
    full_name: `${top.name} / Sub`,
    full_path: `${top.path}/Sub`,
    parent_id: top.id,
    visibility: 'private',
    web_url: `${url}/groups/${top.path}/Sub`,
  });
  expect((await root.get(project.api)).body).toMatchObject({
    path: 'my-app',
    path_with_namespace: `${top.path}/Sub/my-app`,
    name_with_namespace: `${top.name} / Sub / My App`,
    description: 'Text',
    default_branch: 'main',
    http_url_to_repo: `${url}/${top.path}/Sub/my-app.git`,
    namespace: { id: group.id, kind: 'group', full_path: group.full_path },
  });
  expect((await root.project(group, { initialize_with_readme: 'false' })).default_branch).toBeNull();
  expect((await root.get(`/groups/${project.id}`)).status).toBe(404);
});

it.each([
  ['API', 'is a reserved name'],
  ['users', 'is a reserved name'],
  ['v2', 'is a reserved name'],
  ['-', expect.stringContaining('can contain only')],
  ['../x', expect.stringContaining('can contain only')],
  ['a/b', expect.stringContaining('can contain only')],
  ['x.GIT', expect.stringContaining('cannot end in')],
])('refuses the path %s', async (path, message) => {
  expect(await root.post('/groups', { name: 'x', path })).toMatchObject({
    status: 400,
    body: { message: { path: [message] } },
  });
});

it('lets a project have a path that only a top-level group cannot', async () => {
  const project = await root.project(undefined, { path: 'api' });
  const { username, token } = await root.deployToken(project);
  expect((await advertise(project, basic(username, token))).status).toBe(200);
});

it('gives a path to one group or project only, whatever its case, even in a race', async () => {
  const group = await root.group();
  const responses = await Promise.all([
    root.post('/projects', { path: 'same', namespace_id: group.id }),
    root.post('/projects', { path: 'SAME', namespace_id: group.id }),
    root.post('/groups', { name: 'x', path: 'Same', parent_id: group.id }),
  ]);
  expect(responses.map(({ status }) => status).sort()).toEqual([201, 400, 400]);
  expect(responses.find(({ status }) => status === 400).body).toEqual({
    message: { path: ['has already been taken'] },
  });
});

it('refuses any visibility but private', async () => {
  const path = unique('group');
  expect(await root.post('/groups', { name: 'x', path, visibility: 'public' })).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('must be private') },
  });
  expect((await root.post('/groups', { name: 'x', path, visibility: 'private' })).status).toBe(201);
});

it('nests subgroups 20 deep and no deeper, with a token at the top reaching the bottom', async () => {
  const top = await root.group();
  const { username, token } = await root.deployToken(top);
  let group = top;
  for (let depth = 0; depth < 20; depth++) group = await root.group(group);
  expect(await root.post('/groups', { name: 'x', path: 'x', parent_id: group.id })).toMatchObject({
    status: 400,
    body: { message: { parent_id: [expect.stringContaining('20 levels')] } },
  });
  expect((await advertise(await root.project(group), basic(username, token))).status).toBe(200);
});

it('renames a group with all below it, and keeps old paths working until they are taken', async () => {
  const top = await root.group(undefined, { name: '😀 Old' });
  const project = await root.project(await root.group(top, { name: 'Sub', path: 'sub' }), { name: 'app' });
  const { username, token } = await root.deployToken(project);
  const path = unique('New');
  expect((await root.put(top.api, { name: 'New', path })).status).toBe(200);

  const moved = (await root.get(project.api)).body;
  const oldRoute = `/projects/${encodeURIComponent(project.fullPath)}/deploy_tokens`;
  expect(moved).toMatchObject({
    path_with_namespace: `${path}/sub/app`,
    name_with_namespace: 'New / Sub / app',
  });
  for (const address of [project, moved])
    expect((await advertise(address, basic(username, token))).status).toBe(200);
  expect((await root.get(oldRoute)).headers.get('location')).toBe(
    `${url}/api/v4${project.api}/deploy_tokens`,
  );
  expect(await root.post(oldRoute, {})).toMatchObject({
    status: 405,
    body: { message: 'Non GET methods are not allowed for moved projects' },
  });

  await root.project(await root.group(await root.group(undefined, { path: top.path }), { path: 'sub' }), {
    name: 'app',
  });
  expect((await advertise(project, basic(username, token))).status).toBe(404);
});

it('deletes a group with its repositories, and its tokens do not reach a successor', async () => {
  const group = await root.group();
  const project = await root.project(group);
  const { username, token } = await root.deployToken(project);
  const [{ storage_key: key }] = await query('SELECT storage_key FROM namespaces WHERE id = $1', [
    project.id,
  ]);
  const repository = join(dataDir, 'repositories', key.slice(0, 2), `${key}.git`);
  expect(existsSync(repository)).toBe(true);

  expect((await root.delete(group.api)).status).toBe(202);
  expect((await root.get(project.api)).status).toBe(404);
  expect(existsSync(repository)).toBe(true);
  expect((await root.delete(`${group.api}?permanently_remove=true`)).status).toBe(202);
  expect(existsSync(repository)).toBe(false);
  const successor = await root.project(await root.group(undefined, { path: group.path }), {
    path: project.path,
  });
  expect(await advertise(successor, basic(username, token))).toMatchObject({
    status: 401,
    text: expect.stringContaining('revoked'),
  });
});

it('lists and searches only what the caller can see', async () => {
  const group = await root.group();
  const subgroup = await root.group(group);
  const [inside, beside] = [await root.project(subgroup, { name: '100%_sure' }), await root.project(group)];
  const { client } = await root.member(subgroup, 'guest');
  const ids = async (caller, path) => (await caller.get(path)).body.map(({ id }) => id);
  expect(await ids(client, '/projects')).toEqual([inside.id]);
  expect(await ids(client, '/groups')).toEqual([subgroup.id]);
  expect(await ids(client, '/projects?min_access_level=20')).toEqual([]);
  expect(await ids(client, `/projects?search=${beside.path}`)).toEqual([]);
  expect(await ids(root, `${group.api}/projects`)).toEqual([beside.id]);
  expect(await ids(root, `${group.api}/projects?include_subgroups=true&search=%25`)).toEqual([inside.id]);
  expect(await ids(root, `${group.api}/subgroups`)).toEqual([subgroup.id]);
});

it("puts a project without a group in the user's own, never in somebody else's of that name", async () => {
  const [user, other] = [await root.user(), await root.user()];
  expect((await user.client.post('/projects', { name: 'one' })).body.path_with_namespace).toBe(
    `${user.username}/one`,
  );
  expect((await user.client.post('/projects', { name: 'two' })).body.path_with_namespace).toBe(
    `${user.username}/two`,
  );
  await root.group(undefined, { path: other.username });
  expect((await other.client.post('/projects', { name: 'one' })).body.message).toHaveProperty('namespace_id');
});

it("keeps a renamed group's old path from everybody but its Owners", async () => {
  const group = await root.group();
  const [owner, { client }] = [await root.member(group, 'owner'), await root.user()];
  await root.put(group.api, { path: unique('renamed') });
  const own = (await client.post('/groups', { name: 'x', path: unique('own') })).body;
  expect((await client.post('/groups', { name: 'x', path: group.path })).status).toBe(400);
  expect((await client.put(`/groups/${own.id}`, { path: group.path })).status).toBe(400);
  expect((await owner.client.post('/groups', { name: 'x', path: group.path })).status).toBe(201);
});

it('finds a project by the words of its full name', async () => {
  const group = await root.group(undefined, { name: unique('Team') });
  const project = await root.project(group, { name: 'Billing service' });
  expect((await root.get(`/projects?search=${group.name} / billing`)).body).toMatchObject([
    { id: project.id },
  ]);
});
