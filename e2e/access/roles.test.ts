import { beforeAll, describe, expect, it } from 'vitest';
import { admin, apiClient, LEVELS, PASSWORD } from '../support/api';
import { unique } from '../support/scratch';
import { refOf, replayAction, serverActions, signIn } from '../support/session';

const root = admin();
const ROLES = Object.keys(LEVELS);
const CALLERS = ['anonymous', 'stranger', ...ROLES, 'admin'];
const TOKEN = { name: 'ci', scopes: ['read_repository'] };
const callers = {};
let top, outsider;

beforeAll(async () => {
  top = await root.group();
  outsider = await root.user();
  callers.anonymous = { client: apiClient(undefined) };
  callers.stranger = await root.user();
  callers.admin = await root.user({ admin: true });
  for (const role of ROLES) callers[role] = await root.member(top, role);
  for (const caller of Object.values(callers)) {
    if (caller.username) caller.cookie = (await signIn(caller.username, PASSWORD)).cookie;
  }
});

const withToken = async (place) => (await root.deployToken(place)).id;
const withMember = async (place) =>
  (await root.create(`${place.api}/members`, { user_id: outsider.id, access_level: 10 })).id;
const isRevoked = async (place, id) =>
  (await root.get(`${place.api}/deploy_tokens/${id}`)).body.revoked !== false;
const holds = async (path) => (await root.get(path)).body.length > 0;

/** Each management action: the lowest role per level, how to ask both ways, and how to see that it happened. */
const ACTIONS = {
  'list tokens': {
    least: { project: 'maintainer', group: 'maintainer' },
    api: (client, place) => client.get(`${place.api}/deploy_tokens`),
    action: (place) => ['listDeployTokensAction', [refOf(place), 1]],
  },
  'get a token': {
    least: { project: 'maintainer', group: 'maintainer' },
    prepare: withToken,
    api: (client, place, id) => client.get(`${place.api}/deploy_tokens/${id}`),
  },
  'create a token': {
    least: { project: 'maintainer', group: 'owner' },
    api: (client, place) => client.post(`${place.api}/deploy_tokens`, TOKEN),
    action: (place) => ['createDeployTokenAction', [refOf(place), TOKEN]],
    happened: (place) => holds(`${place.api}/deploy_tokens`),
  },
  'revoke a token': {
    least: { project: 'maintainer', group: 'owner' },
    prepare: withToken,
    api: (client, place, id) => client.delete(`${place.api}/deploy_tokens/${id}`),
    action: (place, id) => ['revokeDeployTokenAction', [refOf(place), id]],
    happened: isRevoked,
  },
  'list members': {
    least: { project: 'guest', group: 'guest' },
    api: (client, place) => client.get(`${place.api}/members/all`),
  },
  'add a member': {
    least: { project: 'maintainer', group: 'owner' },
    api: (client, place) => client.post(`${place.api}/members`, { user_id: outsider.id, access_level: 10 }),
    action: (place) => ['addMemberAction', [refOf(place), { username: outsider.username, accessLevel: 10 }]],
    happened: (place) => holds(`${place.api}/members`),
  },
  'change a member': {
    least: { project: 'maintainer', group: 'owner' },
    prepare: withMember,
    api: (client, place, id) => client.put(`${place.api}/members/${id}`, { access_level: 20 }),
    action: (place, id) => ['updateMemberAction', [refOf(place), id, { accessLevel: 20 }]],
    happened: async (place, id) => (await root.get(`${place.api}/members/${id}`)).body.access_level === 20,
  },
  'remove a member': {
    least: { project: 'maintainer', group: 'owner' },
    prepare: withMember,
    api: (client, place, id) => client.delete(`${place.api}/members/${id}`),
    action: (place, id) => ['removeMemberAction', [refOf(place), id]],
    happened: async (place) => !(await holds(`${place.api}/members`)),
  },
  rename: {
    least: { project: 'maintainer', group: 'owner' },
    api: (client, place) => client.put(place.api, { name: 'Renamed' }),
    action: (place) => ['updateNamespaceAction', [refOf(place), { name: 'Renamed' }]],
    happened: async (place) => (await root.get(place.api)).body.name === 'Renamed',
  },
  delete: {
    least: { project: 'owner', group: 'owner' },
    api: (client, place) => client.delete(place.api),
    action: (place) => ['deleteNamespaceAction', [refOf(place)]],
    happened: async (place) => (await root.get(place.api)).status === 404,
  },
  'add a subgroup': {
    least: { group: 'maintainer' },
    api: (client, place) => client.post('/groups', { name: 'x', path: 'x', parent_id: place.id }),
    action: (place) => ['createGroupAction', [{ name: 'x', path: 'x', parentId: place.id }]],
    happened: (place) => holds(`${place.api}/subgroups`),
  },
  'add a project': {
    least: { group: 'developer' },
    api: (client, place) => client.post('/projects', { name: 'x', namespace_id: place.id }),
    action: (place) => ['createProjectAction', [{ name: 'x', path: 'x', parentId: place.id }]],
    happened: (place) => holds(`${place.api}/projects`),
  },
};

const BY_STATUS = { 401: 'no-credential', 403: 'role-too-low', 404: 'not-found' };

const CHANNELS = {
  api: async (caller, { api }, place, id) => {
    const { status } = await api(caller.client, place, id);
    return status < 300 ? 'allowed' : (BY_STATUS[status] ?? status);
  },
  action: async (caller, { action }, place, id) => {
    const result = await replayAction(caller.cookie, ...action(place, id));
    return result.ok ? 'allowed' : (result.failure?.denial?.reason ?? result);
  },
};

function expectedFor(caller, least) {
  if (caller === 'anonymous') return 'no-credential';
  if (caller === 'stranger') return 'not-found';
  return caller === 'admin' || LEVELS[caller] >= LEVELS[least] ? 'allowed' : 'role-too-low';
}

const cases = Object.entries(ACTIONS).flatMap(([name, spec]) =>
  Object.keys(spec.least).flatMap((kind) =>
    Object.keys(CHANNELS)
      .filter((channel) => spec[channel])
      .map((channel) => [name, kind, channel]),
  ),
);

it.each(cases)('%s, on a %s, by %s: every role gets its answer', async (name, kind, channel) => {
  const spec = ACTIONS[name];
  let place, id;
  for (const caller of CALLERS) {
    if (!place) {
      place = await root[kind](top, { initialize_with_readme: false });
      id = await spec.prepare?.(place);
    }
    const expected = expectedFor(caller, spec.least[kind]);
    expect(await CHANNELS[channel](callers[caller], spec, place, id), caller).toBe(expected);
    if (!spec.happened) continue;
    expect(await spec.happened(place, id), `the effect of ${caller}`).toBe(expected === 'allowed');
    if (expected === 'allowed') place = undefined;
  }
});

describe('a replayed server action', () => {
  it("cannot revoke another project's token, or a group's through its project", async () => {
    const own = await root.project(top);
    for (const holder of [await root.project(), top]) {
      const id = await withToken(holder);
      const result = await replayAction(callers.maintainer.cookie, 'revokeDeployTokenAction', [
        refOf(own),
        id,
      ]);
      expect(result).toEqual({ ok: false, failure: { type: 'missing', what: 'token' } });
      expect(await isRevoked(holder, id)).toBe(false);
    }
  });

  it('cannot pass a group off as a project, or a filter as an id', async () => {
    const own = await root.project(top);
    const id = await withToken(own);
    const { cookie } = callers.maintainer;
    expect(
      (await replayAction(cookie, 'createDeployTokenAction', [{ kind: 'project', id: top.id }, TOKEN])).ok,
    ).toBe(false);
    for (const filter of [{ gt: 0 }, null]) {
      expect((await replayAction(cookie, 'revokeDeployTokenAction', [refOf(own), filter])).ok).toBe(false);
    }
    expect(await isRevoked(own, id)).toBe(false);
  });

  it("is held to the form's schema", async () => {
    const input = { ...TOKEN, expiresAt: '2020-01-01' };
    expect(
      (await replayAction(callers.owner.cookie, 'createDeployTokenAction', [refOf(top), input])).failure,
    ).toEqual({
      type: 'invalid',
      problems: [{ field: 'expiresAt', problem: 'dateNotFuture' }],
    });
  });

  it('does not run when it comes from another site, whatever it forwards', async () => {
    const place = await root.group(top);
    const headers = { Origin: 'http://elsewhere.example', 'X-Forwarded-Host': 'elsewhere.example' };
    const args = [refOf(place), TOKEN];
    expect(
      (await replayAction(callers.owner.cookie, 'createDeployTokenAction', args, undefined, headers)).ok,
    ).toBeUndefined();
    expect(await holds(`${place.api}/deploy_tokens`)).toBe(false);
  });

  it('never succeeds without a session', async () => {
    const names = [...serverActions().keys()];
    expect(names.length).toBeGreaterThan(15);
    for (const name of names) {
      expect((await replayAction(undefined, name, [refOf(top), {}, {}])).failure, name).toEqual({
        type: 'denied',
        denial: { reason: 'no-credential' },
      });
    }
  });
});

it.each([
  ['owner', false],
  ['admin', true],
])('managing users as %s succeeds: %s', async (name, allowed) => {
  const { client, cookie } = callers[name];
  const fields = () => ({
    name: 'x',
    username: unique('user'),
    email: `${unique('user')}@example.com`,
    password: PASSWORD,
  });
  const { id } = await root.user();
  const responses = [
    await client.post('/users', fields()),
    await client.post(`/users/${id}/personal_access_tokens`, { name: 'x', scopes: ['api'] }),
    await client.post(`/users/${id}/block`),
    await client.post(`/users/${id}/unblock`),
  ];
  expect(responses.map(({ status }) => status)).toEqual(responses.map(() => (allowed ? 201 : 403)));
  expect((await replayAction(cookie, 'createUserAction', [fields()])).ok).toBe(allowed);
  expect((await replayAction(cookie, 'setUserBlockedAction', [id, true])).ok).toBe(allowed);
});
