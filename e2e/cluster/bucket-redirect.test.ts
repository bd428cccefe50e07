import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { containerClients, creds, outcome } from '../support/container-clients';
import { digestOf, image, layoutHolds, PUSH, registryClient } from '../support/oci';
import { mustRun } from '../support/run-program';
import { startS3 } from '../support/s3';
import { scratchFolder } from '../support/scratch';
import { startServer } from '../support/server';

const MB = 1024 ** 2;
const SCOPES = [...PUSH, 'read_package_registry', 'write_package_registry'];
const [large, small] = [randomBytes(MB), randomBytes(MB - 1)];

let s3, server, project, token;
beforeAll(async () => {
  s3 = await startS3();
  // Another host name than Gatepass's, as a real bucket has, so that clients keep their credentials from it.
  const endpoint = s3.env.GATEPASS_S3_ENDPOINT.replace('127.0.0.1', 'localhost');
  server = await startServer({
    env: { ...s3.env, GATEPASS_S3_ENDPOINT: endpoint, GATEPASS_S3_REDIRECT_MB: '1' },
  });
  project = await admin(server).project();
  token = await admin(server).deployToken(project, { scopes: SCOPES });
  for (const [name, body] of Object.entries({ large, small }))
    expect((await ask(name, token, { method: 'PUT', body })).status).toBe(201);
});
afterAll(async () => {
  for (const service of [server, s3]) await service?.stop();
});

const urlOf = (name) => `${server.url}/api/v4/projects/${project.id}/packages/generic/tool/1.0.0/${name}`;
const ask = (name, { username, token: secret }, { headers, ...init } = {}) =>
  fetch(urlOf(name), {
    redirect: 'manual',
    ...init,
    headers: { ...headers, authorization: basic(username, secret) },
  });
const digestOfBody = async (response) => digestOf(Buffer.from(await response.arrayBuffer()));

it('redirects from the size that is set, to a URL that is signed for a minute', async () => {
  expect(await digestOfBody(await ask('small', token))).toBe(digestOf(small));
  const { status, headers } = await ask('large', token);
  expect([status, headers.get('cache-control')]).toEqual([302, 'no-store']);
  const url = new URL(headers.get('location'));
  expect([url.hostname, url.searchParams.get('X-Amz-Expires')]).toEqual(['localhost', '60']);
  const fromBucket = await fetch(url);
  expect(fromBucket.headers.get('content-disposition')).toBe('attachment; filename="large"');
  expect(await digestOfBody(fromBucket)).toBe(digestOf(large));
});

it('answers HEAD, conditional requests and a secret that the client would pass on itself', async () => {
  const etag = `"${digestOf(large)}"`;
  const answers = await Promise.all([
    ask('large', token, { method: 'HEAD' }),
    ask('large', token, { headers: { 'if-none-match': etag } }),
    ask('large', token, { headers: { range: 'bytes=5-9', 'if-range': etag } }),
    fetch(urlOf('large'), { redirect: 'manual', headers: { 'deploy-token': token.token } }),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([200, 304, 206, 200]);
});

it('hands no URL to a token that was revoked, or is another project’s', async () => {
  const doomed = await admin(server).deployToken(project, { scopes: SCOPES });
  const stranger = await admin(server).deployToken(await admin(server).project(), { scopes: SCOPES });
  expect((await ask('large', doomed)).status).toBe(302);
  await admin(server).delete(`${project.api}/deploy_tokens/${doomed.id}`);
  expect([(await ask('large', doomed)).status, (await ask('large', stranger)).status]).toEqual([401, 404]);
});

it('is followed by curl, also for a range', async () => {
  const file = join(scratchFolder(), 'part');
  await mustRun('curl', [
    '-q',
    '-fsSL',
    '--noproxy',
    '*',
    '-u',
    creds(token),
    '-r',
    '100-199',
    '-o',
    file,
    urlOf('large'),
  ]);
  expect(readFileSync(file)).toEqual(large.subarray(100, 200));
});

it('is followed by skopeo', async () => {
  const top = await registryClient(project.fullPath, token, server).push(image({ size: 2 * MB }), 'v1');
  const folder = scratchFolder();
  const copy = await containerClients().skopeo(
    'copy',
    '--preserve-digests',
    '--src-tls-verify=false',
    `--src-creds=${creds(token)}`,
    `docker://${new URL(server.url).host}/${project.fullPath}:v1`,
    `oci:${folder}`,
  );
  expect(outcome(copy)).toBe('ok');
  expect(await layoutHolds(folder, top)).toBe(true);
  expect(server.output()).toMatch(/\/blobs\/sha256.*"status":302/);
});
