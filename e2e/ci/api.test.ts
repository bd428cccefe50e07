import { describe, expect, it } from 'vitest';
import { admin, apiClient, basic } from '../support/api';
import { advertise } from '../support/git';
import { registerRunner } from '../support/jobs';
import { fetchBearer } from '../support/oci';
import { packageClient } from '../support/packages';

const root = admin();

describe.each([
  ['project', 'developer', 'maintainer'],
  ['group', 'maintainer', 'owner'],
])('on a %s', (kind, tooLow, enough) => {
  it(`a ${enough} manages runners and variables, and a ${tooLow} or a stranger does not`, async () => {
    const holder = await root[kind]();
    const { id } = await registerRunner(holder);
    const variables = `${holder.api}/variables`;
    await root.create(variables, { key: 'OLD', value: 'x' });
    const users = [await root.user(), await root.member(holder, tooLow), await root.member(holder, enough)];
    for (const [method, path, body, allowed] of [
      ['post', '/user/runners', { runner_type: `${kind}_type`, [`${kind}_id`]: holder.id }, 201],
      ['put', `/runners/${id}`, { description: 'renamed' }, 200],
      ['delete', `/runners/${id}`, undefined, 204],
      ['get', variables, undefined, 200],
      ['get', `${variables}/OLD`, undefined, 200],
      ['post', variables, { key: 'NEW', value: 'x' }, 201],
      ['put', `${variables}/OLD`, { value: 'y' }, 200],
      ['delete', `${variables}/OLD`, undefined, 204],
    ]) {
      const statuses = [];
      for (const { client } of users) statuses.push((await client[method](path, body)).status);
      expect(statuses, `${method} ${path}`).toEqual([404, 403, allowed]);
    }
  });
});

it("shows a runner's last contact but never its token, which opens nothing else", async () => {
  const project = await root.project();
  const runner = await registerRunner(project, { description: 'jenkins' });
  const listed = async () => (await root.get(`${project.api}/runners`)).body;
  const startJob = () => apiClient(runner.token).post('/runner/jobs', { project: project.fullPath });
  expect(await listed()).toMatchObject([{ id: runner.id, description: 'jenkins', contacted_at: null }]);
  expect((await startJob()).status).toBe(201);
  expect(await listed()).toMatchObject([{ contacted_at: expect.any(String) }]);
  expect(JSON.stringify(await listed())).not.toContain(runner.token);

  const elsewhere = [
    apiClient(runner.token).get(`${project.api}/variables`),
    advertise(project, basic('runner', runner.token)),
    fetchBearer({ username: 'runner', token: runner.token }),
    packageClient(project, runner).get('nuget/index.json'),
    root.post('/runner/jobs', { project: project.fullPath }),
  ];
  expect((await Promise.all(elsewhere)).map(({ status }) => status)).toEqual([401, 401, 401, 401, 401]);
  await root.delete(`/runners/${runner.id}`);
  expect((await startJob()).status).toBe(401);
});

it('keeps what an update leaves out, and refuses what it could not honour', async () => {
  const path = `${(await root.project()).api}/variables`;
  await root.create(path, {
    key: 'KEY',
    value: 'long enough',
    masked: true,
    protected: false,
    environment_scope: '*',
  });
  expect((await root.put(`${path}/KEY`, { description: 'note' })).body).toMatchObject({
    key: 'KEY',
    value: 'long enough',
    masked: true,
    variable_type: 'env_var',
    description: 'note',
  });
  for (const [fields, cause] of [
    [{ key: 'KEY' }, /taken/],
    [{ key: 'A-B' }, /key/],
    [{ value: 'short', masked: true }, /8 characters/],
    [{ value: 'two long\nlines here', masked: true }, /one line/],
    [{ value: 'x'.repeat(10_001) }, /10,?000/],
    [{ value: 'a\0b' }, /value/],
    [{ protected: true }, /protected/],
    [{ environment_scope: 'production' }, /environment_scope/],
  ]) {
    const { status, body } = await root.post(path, { key: 'OTHER', value: 'x', ...fields });
    expect([status, JSON.stringify(body)]).toEqual([400, expect.stringMatching(cause)]);
  }
  expect((await root.delete(`${path}/KEY?filter[environment_scope]=staging`)).status).toBe(400);
  expect((await root.get(path)).body).toHaveLength(1);
  expect((await root.delete(`${path}/KEY?filter[environment_scope]=*`)).status).toBe(204);
});
