import { beforeAll, describe, expect, it } from 'vitest';
import { admin, PASSWORD } from '../support/api';
import { query } from '../support/database';
import { fetchBearer, image, PUSH, registryClient } from '../support/oci';
import { sharedServer } from '../support/server';
import { refOf, replayAction, signIn } from '../support/session';

const root = admin();
const { url } = sharedServer();
const holders = {};
let name, pushed, pusher;

beforeAll(async () => {
  holders.ancestor = await root.group();
  holders.group = await root.group(holders.ancestor);
  holders.project = await root.project(holders.group);
  holders.sibling = await root.project(holders.group);
  holders.subgroup = await root.group(holders.group);
  name = holders.project.fullPath;
  pusher = await root.deployToken(holders.ancestor, { scopes: PUSH });
  pushed = await registryClient(name, pusher).push(image(), 'v1');
});

/** Every route, by what it needs, with the status that it answers when allowed. An unknown upload is past the check. */
const OPERATIONS = {
  pull: () => [
    ['GET', 'manifests/v1', 200],
    ['GET', `blobs/${pushed.layer.digest}`, 200],
    ['GET', 'tags/list', 200],
    ['GET', `referrers/${pushed.digest}`, 200],
  ],
  push: () => [
    ['POST', 'blobs/uploads/', 202],
    ['PUT', 'manifests/v1', 201, pushed.bytes],
    ...['GET', 'PATCH', 'PUT', 'DELETE'].map((method) => [
      method,
      'blobs/uploads/none',
      'BLOB_UPLOAD_UNKNOWN',
    ]),
  ],
  delete: () => [
    ['DELETE', 'manifests/none', 'MANIFEST_UNKNOWN'],
    ['DELETE', `blobs/sha256:${'0'.repeat(64)}`, 'BLOB_UNKNOWN'],
  ],
};

async function expectOutcomes(client, expected) {
  for (const [operation, requests] of Object.entries(OPERATIONS)) {
    for (const [method, path, allowed, body] of requests()) {
      const { status, code, message } = await client.send(method, path, body);
      const outcome = status === allowed || code === allowed ? 'allowed' : `${status} ${message}`;
      expect(outcome, `${method} ${path}`).toMatch(expected[operation] ?? expected.all);
    }
  }
}

const lacks = (scope) => new RegExp(`^403 .*lacks the ${scope} scope`);
const BY_SCOPES = [
  [['read_registry'], { pull: 'allowed', push: lacks('write_registry') }],
  [['write_registry'], { pull: lacks('read_registry'), push: lacks('read_registry') }],
  [PUSH, { pull: 'allowed', push: 'allowed' }],
  [
    ['read_repository', 'write_package_registry', 'read_virtual_registry'],
    { pull: lacks('read_registry'), push: lacks('write_registry') },
  ],
];

describe.each(['project', 'group', 'ancestor', 'sibling', 'subgroup'])('a token of the %s', (level) => {
  it.each(BY_SCOPES)(
    'with %j, by Basic and by bearer, while active, expired and revoked',
    async (scopes, inReach) => {
      const token = await root.deployToken(holders[level], { scopes });
      const bearer = (await fetchBearer(token, `repository:${name}:*`)).json.token;
      const clients = [registryClient(name, token), registryClient(name, bearer)];
      const active = ['sibling', 'subgroup'].includes(level)
        ? { all: '404 Project not found.' }
        : { ...inReach, delete: /^403 A deploy token cannot delete/ };
      for (const client of clients) await expectOutcomes(client, active);

      await query("UPDATE deploy_tokens SET expires_at = '2020-01-02' WHERE id = $1", [token.id]);
      for (const client of clients)
        await expectOutcomes(client, { all: /^401 This token expired at 2020-01-02/ });
      await root.delete(`${holders[level].api}/deploy_tokens/${token.id}`);
      for (const client of clients) await expectOutcomes(client, { all: /^401 This token was revoked/ });
    },
  );
});

it.each([
  ['guest', ['api'], { all: /^403 .* role/ }],
  ['reporter', ['api'], { pull: 'allowed', all: /^403 .* role/ }],
  ['developer', PUSH, { delete: /^403 .*Maintainer/, all: 'allowed' }],
  ['maintainer', PUSH, { all: 'allowed' }],
  ['owner', ['read_registry'], { pull: 'allowed', all: lacks('write_registry') }],
  ['owner', ['read_api', 'write_repository'], { all: /^403 .*lacks/ }],
])('a %s with a personal access token for %j', async (role, scopes, expected) => {
  const { token } = await root.personalToken(await root.member(holders.group, role), scopes);
  await expectOutcomes(registryClient(name, { username: 'anything', token }), expected);
});

describe('logging in', () => {
  it('challenges a client that has no credentials, or wrong ones', async () => {
    const challenge = `Bearer realm="${url}/jwt/auth",service="container_registry"`;
    expect(await registryClient(name).get('/v2/')).toMatchObject({
      status: 401,
      code: 'UNAUTHORIZED',
      headers: { 'www-authenticate': challenge, 'docker-distribution-api-version': 'registry/2.0' },
    });
    expect((await registryClient(name).send('POST', 'blobs/uploads/')).headers['www-authenticate']).toBe(
      `${challenge},scope="repository:${name}:pull,push"`,
    );
    for (const credential of [undefined, { ...pusher, username: 'other' }, pusher.token]) {
      await expectOutcomes(registryClient(name, credential), { all: '401 A valid token is required.' });
      expect((await fetchBearer(credential)).status).toBe(401);
    }
    expect((await registryClient(name, pusher).get('/v2/')).status).toBe(200);
  });

  it('issues a bearer by GET and by the OAuth2 form, with no secret in it', async () => {
    const scope = `repository:other:pull repository:${name}:pull`;
    const form = new URLSearchParams({
      grant_type: 'password',
      service: 'container_registry',
      username: pusher.username,
      password: pusher.token,
      scope,
    });
    for (const { json } of [
      await fetchBearer(pusher, scope),
      await registryClient('').send('POST', '/jwt/auth', form),
    ]) {
      expect(json).toEqual({
        token: json.access_token,
        access_token: expect.any(String),
        expires_in: 900,
        scope,
        issued_at: expect.stringMatching(/^\d{4}-.*Z$/),
      });
      expect(Buffer.from(json.token.split('.')[1], 'base64url').toString()).not.toContain(
        pusher.token.slice(5),
      );
      expect((await registryClient(name, json.token).get('manifests/v1')).status).toBe(200);
    }
  });

  it('holds a bearer to the scope that it was asked for, and to the registry', async () => {
    const bearer = (await fetchBearer(pusher, `repository:${name}:pull`)).json.token;
    const refused = await registryClient(name, bearer).send('POST', 'blobs/uploads/');
    expect([refused.status, refused.headers['www-authenticate']]).toEqual([
      401,
      expect.stringContaining('error="insufficient_scope"'),
    ]);
    expect((await registryClient(`${name}/other`, bearer).get('tags/list')).status).toBe(401);
    expect((await registryClient(name, bearer).get('/api/v4/user')).status).toBe(401);
    const unsigned = `${btoa('{"alg":"none"}').replaceAll('=', '')}.${bearer.split('.')[1]}.`;
    expect((await registryClient(name, unsigned).get('manifests/v1')).status).toBe(401);
  });

  it('names the scope that a token for something else lacks', async () => {
    expect(await fetchBearer(await root.deployToken(holders.project))).toMatchObject({
      status: 403,
      message: 'This token lacks the read_registry scope.',
    });
  });
});

describe("another project's blob", () => {
  const mountInto = (client) =>
    client.send('POST', `blobs/uploads/?mount=${pushed.layer.digest}&from=${name}`);

  it('cannot be read, referenced or mounted by knowing its digest', async () => {
    const client = registryClient(
      holders.sibling.fullPath,
      await root.deployToken(holders.sibling, { scopes: PUSH }),
    );
    expect((await mountInto(client)).status).toBe(202);
    expect((await client.send('POST', `blobs/uploads/?mount=${pushed.layer.digest}`)).status).toBe(202);
    expect((await client.putBlob({ digest: pushed.layer.digest, bytes: Buffer.alloc(0) })).code).toBe(
      'DIGEST_INVALID',
    );
    expect((await client.putManifest(pushed)).code).toBe('MANIFEST_BLOB_UNKNOWN');
    expect((await client.get(`blobs/${pushed.layer.digest}`)).status).toBe(404);
    expect((await client.get(`manifests/${pushed.digest}`)).status).toBe(404);
  });

  it('is mounted for a caller who may pull it', async () => {
    const client = registryClient(`${holders.sibling.fullPath}/mounted`, pusher);
    const { status, headers } = await mountInto(client);
    expect([status, (await client.get(headers.location)).bytes]).toEqual([201, pushed.layer.bytes]);
  });
});

it.each([
  ['developer', false, false],
  ['maintainer', true, false],
  ['owner', true, true],
])('a replayed action by a %s deletes images: %s; manages the proxy: %s', async (role, deletes, manages) => {
  const user = await root.member(holders.group, role);
  const { cookie } = await signIn(user.username, PASSWORD);
  const client = registryClient(`${name}/${role}`, pusher);
  await client.putManifest(await client.push(image(), 'a'), 'b');
  expect((await replayAction(cookie, 'deleteFromImageAction', [`${name}/${role}`, 'a'])).ok).toBe(deletes);
  expect((await replayAction(cookie, 'deleteImageAction', [`${name}/${role}`])).ok).toBe(deletes);
  expect((await client.get('manifests/b')).status).toBe(deletes ? 404 : 200);

  const settings = { enabled: true, retentionDays: 5, username: '', password: '' };
  expect((await replayAction(cookie, 'updateProxySettingsAction', [refOf(holders.group), settings])).ok).toBe(
    manages,
  );
  expect((await replayAction(cookie, 'purgeProxyCacheAction', [refOf(holders.group)])).ok).toBe(manages);
  expect((await user.client.delete(`${holders.group.api}/dependency_proxy/cache`)).status).toBe(
    manages ? 202 : 403,
  );
});
