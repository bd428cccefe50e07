import { readFileSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { dumpDatabase, query } from '../support/database';
import { advertise, clone, remote } from '../support/git';
import { listen } from '../support/listen';
import { fetchBearer, image, PUSH, registryClient } from '../support/oci';
import { packageClient, WRITE } from '../support/packages';
import { mustRun } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { startServer } from '../support/server';
import { startUpstream } from '../support/upstream';

const SCOPES = ['read_repository', ...PUSH, ...WRITE];
const folder = scratchFolder();
const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];

let server, service, hooks, upstream, root, group, project, user, questions, answer;

function configure(enabled, fields = {}) {
  return root.put('/application/settings', {
    external_authorization_service_enabled: enabled,
    external_authorization_service_url: service.url,
    external_authorization_service_default_label: 'public',
    external_authorization_service_timeout: 10,
    allow_deploy_tokens_and_keys_with_external_authn: false,
    ...fields,
  });
}

beforeAll(async () => {
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  await mustRun('openssl', [...request.split(' '), '-keyout', keyFile, '-out', certFile]);
  upstream = await startUpstream();
  upstream.publish('library/alpine', '3', image());
  service = await listen(async (request, response) => {
    questions.push(await json(request));
    answer(response, questions.at(-1));
  });
  hooks = await listen((_, response) => response.end());
  server = await startServer({
    env: {
      GATEPASS_DEPENDENCY_PROXY_UPSTREAM: upstream.url,
      NODE_EXTRA_CA_CERTS: certFile,
      GATEPASS_OUTBOUND_ALLOW: new URL(hooks.url).host,
      // It never greets as a mail server, so the mails stay queued.
      GATEPASS_SMTP_URL: hooks.url.replace('http', 'smtp'),
    },
  });
  root = admin(server);
  group = await root.group();
  project = await root.project(group);
  user = await root.member(group, 'owner');
});

beforeEach(async () => {
  questions = [];
  answer = (response) => response.end();
  await configure(false);
});

afterAll(() => Promise.all([server, service, hooks, upstream].map(({ stop }) => stop())));

it('refuses old and new deploy tokens everywhere while it is on', async () => {
  const old = await root.deployToken(group, { scopes: SCOPES });
  await registryClient(project.fullPath, old, server).push(image(), 'v1');
  const { path } = await packageClient(project, old, server).publish('generic', 'tool', '1');
  const bearer = (await fetchBearer(old, `repository:${project.fullPath}:pull`, server)).json.token;

  async function outcomes(token) {
    const responses = await Promise.all([
      advertise(project, basic(token.username, token.token)),
      packageClient(project, token, server).get(`${project.web_url}/-/raw/main/README.md`),
      packageClient(project, token, server).get(path),
      packageClient(group, token, server).get('pypi/simple'),
      registryClient(project.fullPath, token, server).get('manifests/v1'),
      registryClient(project.fullPath, bearer, server).get('manifests/v1'),
      registryClient(`${group.fullPath}/dependency_proxy/containers/alpine`, token, server).get(
        'manifests/3',
      ),
    ]);
    return [
      ...new Set(
        responses.map(({ status, text, message }) =>
          /external authorization/i.test(text ?? message) ? `${status} with the reason` : status,
        ),
      ),
    ];
  }

  expect(await outcomes(old)).toEqual([200]);
  await configure(true);
  const fresh = await root.deployToken(group, { scopes: SCOPES });
  for (const token of [old, fresh]) expect(await outcomes(token)).toEqual(['403 with the reason']);
  expect((await clone(remote(project, old))).stderr).toMatch(/remote: .*external authorization/i);

  const allowed = { allow_deploy_tokens_and_keys_with_external_authn: true };
  await configure(true, allowed);
  expect(await outcomes(old)).toEqual(['403 with the reason']);
  await configure(true, { ...allowed, external_authorization_service_url: '' });
  expect(await outcomes(old)).toEqual([200]);
  await configure(false);
  expect(await outcomes(fresh)).toEqual([200]);
});

it("asks about the user and the project's label, and shows the service's reason", async () => {
  const secret = await root.project(group);
  await root.put(secret.api, { external_authorization_classification_label: 'secret' });
  answer = (response, { project_classification_label: label }) =>
    response.writeHead(label === 'secret' ? 403 : 200).end('{"reason":"No clearance.\\r\\n보안 등급"}');
  await configure(true);

  expect((await user.client.get(project.api)).status).toBe(200);
  expect(questions).toEqual([
    { user_identifier: user.email, project_classification_label: 'public', identities: [] },
  ]);
  expect((await clone(remote(project, user))).status).toBe(0);
  expect((await clone(remote(secret, user))).stderr).toContain('No clearance. 보안 등급');
  const refused = await user.client.get(`${secret.api}/deploy_tokens`);
  expect([refused.status, refused.body.message]).toEqual([403, expect.stringContaining('No clearance.')]);
  const registering = ({ id }) =>
    user.client.post('/user/runners', { runner_type: 'group_type', group_id: id });
  const plain = await root.group(group);
  expect([(await registering(group)).status, (await registering(plain)).status]).toEqual([403, 201]);
  expect([
    (await user.client.delete(group.api)).status,
    (await user.client.delete(plain.api)).status,
  ]).toEqual([403, 202]);
  await root.deployToken(secret, { name: 'classified' });
  for (const list of ['deploy_token_inventory', 'audit_events']) {
    const shown = async (client) =>
      JSON.stringify((await client.get(`${group.api}/${list}`)).body).includes('classified');
    expect([await shown(user.client), await shown(root)]).toEqual([false, true]);
  }
  for (const list of ['/projects', `${group.api}/projects`])
    expect((await user.client.get(list)).body.map(({ id }) => id)).toEqual([project.id]);
  expect(
    (await user.client.put(project.api, { external_authorization_classification_label: 'secret' })).status,
  ).toBe(400);
});

it.each([
  ['stays silent', () => undefined],
  ['fails', (response) => response.writeHead(500).end()],
  ['hangs up', (response) => response.destroy()],
  ['redirects', (response) => response.writeHead(302, { location: '/' }).end()],
])('gives no access when the service %s, and lets an administrator switch it off', async (_, fault) => {
  answer = fault;
  await configure(true, { external_authorization_service_timeout: 0.3 });
  expect(await advertise(project, basic('user', user.token))).toMatchObject({
    status: 403,
    text: expect.stringContaining('did not respond'),
  });
  expect((await root.get('/application/settings')).body.external_authorization_service_enabled).toBe(true);
  expect((await configure(false)).status).toBe(200);
  expect((await advertise(project, basic('user', user.token))).status).toBe(200);
});

it('shows its client certificate, and keeps the key to itself', async () => {
  const [cert, key] = [readFileSync(certFile, 'utf8'), readFileSync(keyFile, 'utf8')];
  const strict = createServer({ cert, key, ca: cert, requestCert: true }, (_, response) => response.end());
  await once(strict.listen(0, '127.0.0.1'), 'listening');
  try {
    const url = { external_authorization_service_url: `https://127.0.0.1:${strict.address().port}` };
    await configure(true, url);
    expect((await user.client.get(project.api)).status).toBe(403);
    expect(
      (await configure(true, { ...url, external_auth_client_cert: cert, external_auth_client_key: 'no key' }))
        .status,
    ).toBe(400);
    const saved = await configure(true, {
      ...url,
      external_auth_client_cert: cert,
      external_auth_client_key: key,
    });
    expect((await user.client.get(project.api)).status).toBe(200);
    expect(JSON.stringify(saved.body) + (await dumpDatabase(server))).not.toContain(key.split('\n')[2]);
  } finally {
    strict.close().closeAllConnections();
  }
});

it('is for administrators, and refuses values that cannot work', async () => {
  expect((await user.client.get('/application/settings')).status).toBe(403);
  expect(
    (await user.client.put('/application/settings', { external_authorization_service_enabled: true })).status,
  ).toBe(403);
  for (const fields of [
    { external_authorization_service_url: 'ftp://x' },
    { external_authorization_service_url: service.url.replace('://', '://a:b@') },
    { external_authorization_service_timeout: 11 },
  ])
    expect((await configure(true, fields)).status).toBe(400);
  expect((await root.get('/application/settings')).body.external_authorization_service_enabled).toBe(false);
});

it("keeps a refused project's tokens from a group's webhook and from mails", async () => {
  const addHook = () => user.client.post(`${group.api}/hooks`, { url: hooks.url });
  async function isMailed() {
    const { token, name } = await root.deployToken(project);
    await root.post('/deploy_tokens/revoke_leaked', { token });
    return (
      (await query('SELECT FROM deliveries WHERE body LIKE $1', [`%${name}%${user.email}%`], server)).length >
      0
    );
  }
  await configure(true);
  answer = (response) => response.writeHead(403).end();
  expect([(await addHook()).status, await isMailed()]).toEqual([403, false]);
  answer = (response) => response.end();
  expect([(await addHook()).status, await isMailed()]).toEqual([201, true]);
});
