import { randomBytes } from 'node:crypto';
import { utimesSync } from 'node:fs';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin } from '../support/api';
import { query } from '../support/database';
import { collectGarbage, isStored, stagedFiles } from '../support/garbage';
import { blob, image, PUSH, registryClient } from '../support/oci';
import { mustRun } from '../support/run-program';
import { startServer } from '../support/server';

let server;
beforeAll(async () => {
  server = await startServer({ env: { GATEPASS_MAX_BLOB_MB: '8' } });
});
afterAll(() => server.stop());

async function newImage() {
  const project = await admin(server).project();
  return {
    project,
    ...registryClient(project.fullPath, await admin(server).deployToken(project, { scopes: PUSH }), server),
  };
}

async function ageEverything() {
  for (const table of ['blobs', 'image_blobs', 'image_uploads'])
    await query(`UPDATE ${table} SET touched_at = '2020-01-01'`, [], server);
}

it('refuses a blob over the limit, announced or not, and keeps nothing', async () => {
  const registry = await newImage();
  const { digest, bytes } = blob(randomBytes(9e6));
  for (const body of [bytes, Readable.from([bytes])]) {
    expect(await registry.putBlob({ digest, bytes: body })).toMatchObject({
      status: 413,
      message: 'The blob is larger than the limit of 8 MB.',
    });
  }
  expect(stagedFiles(server)).toEqual([]);
});

it('says that the disk is full, leaves nothing, and takes the blob once there is room', async () => {
  const registry = await newImage();
  const large = blob(randomBytes(4e6));
  // A limit on the size of files fails a write halfway just as a full disk does, and needs no privileges.
  const limitFiles = (bytes) => mustRun('prlimit', [`--pid=${server.pid}`, `--fsize=${bytes}:`]);
  await limitFiles(1e6);
  const refused = await registry.putBlob(large).finally(() => limitFiles('unlimited'));
  expect(refused).toMatchObject({ status: 507, message: expect.stringContaining('disk is full') });
  expect([(await registry.get(`blobs/${large.digest}`)).status, stagedFiles(server)]).toEqual([404, []]);
  expect((await registry.putBlob(large)).status).toBe(201);
});

it('collects what is abandoned, and nothing that an image or a push still needs', async () => {
  const [registry, doomed] = [await newImage(), await newImage()];
  const [tagged, untagged, probed, ofDeletedProject] = [image(), image(), image(), image()];
  const [orphan, fresh, resumed] = [blob(), blob(), blob()];
  await registry.push(tagged, 'v1');
  await registry.push(untagged);
  await doomed.push(tagged);
  await doomed.push(ofDeletedProject);
  await admin(server).delete(`${doomed.project.api}?permanently_remove=true`);
  for (const part of [orphan, ...probed.blobs]) await registry.putBlob(part);
  const [abandoned, slow] = [await registry.startUpload(), await registry.startUpload()];
  await registry.send('PATCH', abandoned, 'x');
  await registry.send('PATCH', slow, resumed.bytes.subarray(0, 50));

  await ageEverything();
  for (const file of stagedFiles(server)) utimesSync(file, 0, 0);
  await registry.putBlob(fresh);
  await registry.send('PATCH', slow, resumed.bytes.subarray(50));
  for (const { digest } of probed.blobs) await registry.send('HEAD', `blobs/${digest}`);
  await collectGarbage(server);

  const stored = (parts) => parts.map((part) => isStored(server, part));
  expect(stored([orphan, ofDeletedProject.layer])).toEqual([false, false]);
  expect(stored([tagged.layer, untagged.layer, fresh])).toEqual([true, true, true]);
  expect((await registry.get(abandoned)).status).toBe(404);
  expect((await registry.putManifest(probed)).status).toBe(201);
  expect((await registry.send('PUT', `${slow}?digest=${resumed.digest}`)).status).toBe(201);
  expect(stagedFiles(server)).toEqual([]);
});

it('loses no layer that is pushed again while it is being collected', async () => {
  const [registry, doomed] = [await newImage(), await newImage()];
  const layers = Array.from({ length: 150 }, () => blob());
  for (const layer of layers) await doomed.putBlob(layer);
  await admin(server).delete(`${doomed.project.api}?permanently_remove=true`);
  await ageEverything();

  const collection = collectGarbage(server);
  await expect.poll(() => layers.some((layer) => !isStored(server, layer)), { interval: 2 }).toBe(true);
  await Promise.all(layers.map((layer) => registry.putBlob(layer)));
  await collection;
  for (const { digest, bytes } of layers)
    expect((await registry.get(`blobs/${digest}`)).bytes).toEqual(bytes);
});
