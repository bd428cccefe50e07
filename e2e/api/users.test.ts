import { expect, it } from 'vitest';
import { admin, basic, daysFromNow, PASSWORD } from '../support/api';
import { advertise } from '../support/git';
import { unique } from '../support/scratch';

const root = admin();

it('refuses a username or email that is taken, in any case, and a short password', async () => {
  const user = await root.user();
  const fields = {
    name: 'x',
    username: unique('user'),
    email: `${unique('user')}@example.com`,
    password: PASSWORD,
  };
  expect(await root.post('/users', { ...fields, username: user.username.toUpperCase() })).toMatchObject({
    status: 409,
    body: { message: 'Username has already been taken' },
  });
  expect((await root.post('/users', { ...fields, email: user.email.toUpperCase() })).body.message).toBe(
    'Email has already been taken',
  );
  expect((await root.post('/users', { ...fields, password: 'short' })).body.message).toEqual({
    password: ['must have 8 to 128 characters'],
  });
  expect((await root.post('/users', { ...fields, password: undefined, reset_password: true })).status).toBe(
    201,
  );
});

it('shows an email only to its owner and to administrators', async () => {
  const [user, other] = [await root.user(), await root.user()];
  const path = `/users?username=${user.username.toUpperCase()}`;
  expect((await root.get(path)).body).toMatchObject([{ id: user.id, email: user.email, is_admin: false }]);
  expect((await user.client.get('/user')).body.email).toBe(user.email);
  expect((await other.client.get(path)).body[0]).not.toHaveProperty('email');
  expect((await other.client.get(`/users?search=${user.email}`)).body).toEqual([]);
});

it("suspends a blocked user's tokens, but not the deploy tokens that they made", async () => {
  const project = await root.project();
  const user = await root.member(project, 'maintainer');
  const made = (
    await user.client.post(`${project.api}/deploy_tokens`, { name: 'ci', scopes: ['read_repository'] })
  ).body;
  await root.create(`/users/${user.id}/block`);
  expect((await user.client.get('/user')).status).toBe(403);
  expect(await advertise(project, basic(user.username, user.token))).toMatchObject({
    status: 403,
    text: expect.stringContaining('blocked'),
  });
  expect((await advertise(project, basic(made.username, made.token))).status).toBe(200);
  await root.create(`/users/${user.id}/unblock`);
  expect((await user.client.get('/user')).body.state).toBe('active');
});

it("keeps personal access tokens out of other users' sight and reach", async () => {
  const [user, other] = [await root.user(), await root.user()];
  const made = await root.personalToken(user, ['read_api'], { expires_at: daysFromNow(5) });
  const path = `/personal_access_tokens/${made.id}`;
  expect(made).toMatchObject({
    user_id: user.id,
    active: true,
    revoked: false,
    expires_at: daysFromNow(5),
    token: expect.stringMatching(/^glpat-/),
  });
  expect((await other.client.get(path)).status).toBe(404);
  expect((await other.client.delete(path)).status).toBe(404);
  expect((await other.client.get(`/personal_access_tokens?user_id=${user.id}`)).body).toEqual([]);
  expect((await user.client.delete(path)).status).toBe(204);
  expect((await user.client.get('/personal_access_tokens?state=inactive')).body).toMatchObject([
    { id: made.id, revoked: true },
  ]);
});
