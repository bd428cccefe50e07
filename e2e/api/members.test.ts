import { expect, it } from 'vitest';
import { admin, daysFromNow } from '../support/api';
import { query } from '../support/database';
import { unique } from '../support/scratch';

const root = admin();

it('inherits roles downwards, and counts the highest', async () => {
  const group = await root.group();
  const project = await root.project(await root.group(group));
  const user = await root.member(group, 'maintainer');
  await root.create(`${project.api}/members`, {
    username: ` @${user.username.toUpperCase()}`,
    access_level: '10',
  });

  expect((await user.client.get(`${project.api}/deploy_tokens`)).status).toBe(200);
  expect((await root.get(`${project.api}/members`)).body).toMatchObject([
    { id: user.id, access_level: 10, expires_at: null },
  ]);
  expect((await root.get(`${project.api}/members/all`)).body).toMatchObject([
    { username: 'root', access_level: 50 },
    { id: user.id, access_level: 40 },
  ]);
  expect((await root.get(`${project.api}/members/all/${user.id}`)).body.access_level).toBe(40);
  expect((await root.post(`${project.api}/members`, { user_id: user.id, access_level: 20 })).status).toBe(
    409,
  );
});

it('does not inherit upwards', async () => {
  const group = await root.group();
  const project = await root.project(group);
  const { client } = await root.member(project, 'owner');
  expect((await client.get(project.api)).status).toBe(200);
  expect((await client.get(`${group.api}/deploy_tokens`)).status).toBe(404);
});

it('lets nobody give, change or remove a role above their own', async () => {
  const project = await root.project();
  const [maintainer, owner, user] = [
    await root.member(project, 'maintainer'),
    await root.member(project, 'owner'),
    await root.user(),
  ];
  const members = `${project.api}/members`;
  const { client } = maintainer;
  expect((await client.post(members, { user_id: user.id, access_level: 50 })).status).toBe(403);
  expect((await client.put(`${members}/${maintainer.id}`, { access_level: 50 })).status).toBe(403);
  expect((await client.put(`${members}/${owner.id}`, { access_level: 10 })).status).toBe(403);
  expect((await client.delete(`${members}/${owner.id}`)).status).toBe(403);
  expect((await client.post(members, { user_id: user.id, access_level: 45 })).status).toBe(400);
  expect((await client.post(members, { user_id: user.id, access_level: 40 })).status).toBe(201);
  expect((await client.put(`${members}/${user.id}`, { access_level: 10 })).body.access_level).toBe(10);
  expect((await user.client.delete(`${members}/${user.id}`)).status).toBe(204);
});

it('keeps an Owner in a top-level group, even when two leave at once', async () => {
  const first = await root.user();
  const group = (await first.client.post('/groups', { name: 'x', path: unique('group') })).body;
  const members = `/groups/${group.id}/members`;
  expect((await first.client.delete(`${members}/${first.id}`)).body.message).toMatch(/must keep an Owner/);
  expect((await root.put(`${members}/${first.id}`, { access_level: 40 })).status).toBe(403);
  expect(
    (await root.put(`${members}/${first.id}`, { access_level: 50, expires_at: daysFromNow(9) })).status,
  ).toBe(403);

  const second = await root.member({ api: `/groups/${group.id}` }, 'owner');
  const leaving = await Promise.all(
    [first, second].map(({ client, id }) => client.delete(`${members}/${id}`)),
  );
  expect(leaving.map(({ status }) => status).sort()).toEqual([204, 403]);
});

it('ends a membership at its expiry', async () => {
  const project = await root.project();
  const user = await root.user();
  const membership = { user_id: user.id, access_level: 30, expires_at: daysFromNow(3) };
  expect((await root.create(`${project.api}/members`, membership)).expires_at).toBe(daysFromNow(3));
  expect((await root.put(`${project.api}/members/${user.id}`, { access_level: 20 })).body.expires_at).toBe(
    daysFromNow(3),
  );
  expect((await user.client.get(project.api)).status).toBe(200);
  await query("UPDATE members SET expires_at = '2020-01-01' WHERE user_id = $1", [user.id]);
  expect((await user.client.get(project.api)).status).toBe(404);
  expect((await root.post(`${project.api}/members`, membership)).status).toBe(201);
});

it.each([
  ['', 404],
  ['?skip_subresources=true', 200],
])('removing from a group%s leaves the project below at %i', async (search, status) => {
  const group = await root.group();
  const project = await root.project(group);
  const user = await root.member(group, 'guest');
  await root.create(`${project.api}/members`, { user_id: user.id, access_level: 30 });
  expect((await root.delete(`${group.api}/members/${user.id}${search}`)).status).toBe(204);
  expect((await user.client.get(project.api)).status).toBe(status);
});

it('lets a temporary member shorten their own stay, but not lengthen it here or below', async () => {
  const group = await root.group();
  const project = await root.project(group);
  const { id, client } = await root.user();
  await root.create(`${group.api}/members`, { user_id: id, access_level: 50, expires_at: daysFromNow(5) });
  const own = `${group.api}/members/${id}`;
  for (const expires_at of ['', daysFromNow(6)])
    expect((await client.put(own, { access_level: 50, expires_at })).status).toBe(403);
  expect((await client.post(`${project.api}/members`, { user_id: id, access_level: 40 })).status).toBe(403);
  expect((await client.put(own, { access_level: 50, expires_at: daysFromNow(4) })).status).toBe(200);
});

it('lets only one of two Owners who remove each other succeed', async () => {
  const subgroup = await root.group(await root.group());
  const [first, second] = [await root.member(subgroup, 'owner'), await root.member(subgroup, 'owner')];
  const responses = await Promise.all([
    first.client.delete(`${subgroup.api}/members/${second.id}`),
    second.client.delete(`${subgroup.api}/members/${first.id}`),
  ]);
  expect(responses.map(({ status }) => status).sort()).toEqual([204, 404]);
});

it('does not count a blocked Owner as the one who stays', async () => {
  const group = await root.group();
  const { id } = await root.member(group, 'owner');
  await root.create(`/users/${id}/block`);
  expect((await root.delete(`${group.api}/members/1`)).status).toBe(403);
  await root.create(`/users/${id}/unblock`);
  expect((await root.delete(`${group.api}/members/1`)).status).toBe(204);
});
