import { createHash, randomBytes } from 'node:crypto';
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { mustRun } from '../../e2e/support/run-program';
import { scratchFolder } from '../../e2e/support/scratch';

/** Bytes that no server has seen. Writing to the same `file` again saves disk. */
export function newLayer(megabytes, file = join(scratchFolder(), 'layer')) {
  const [hash, descriptor, chunk] = [createHash('sha256'), openSync(file, 'w'), randomBytes(2 ** 20)];
  for (let index = 0; index < megabytes; index++) {
    chunk.writeUInt32BE(index);
    hash.update(chunk);
    writeSync(descriptor, chunk);
  }
  closeSync(descriptor);
  return { file, megabytes, digest: `sha256:${hash.digest('hex')}` };
}

const curl = (headers, ...args) =>
  mustRun('curl', [
    '--silent',
    '--show-error',
    '--fail',
    ...Object.entries(headers).flatMap((header) => ['--header', header.join(': ')]),
    ...args,
  ]);

/** As docker and skopeo do it: POST, one PATCH, PUT. The registry checks the digest. */
export async function pushLayer(imageUrl, headers, { file, digest }) {
  const locationOf = (response) => new URL(response.headers.get('location'), imageUrl).href;
  const started = locationOf(await fetch(`${imageUrl}/blobs/uploads/`, { method: 'POST', headers }));
  const patched = await curl(
    { ...headers, expect: '', 'content-type': 'application/octet-stream' },
    '--request',
    'PATCH',
    '--upload-file',
    file,
    '--write-out',
    '%header{location}',
    started,
  );
  const url = new URL(patched, imageUrl);
  url.searchParams.set('digest', digest);
  expect((await fetch(url, { method: 'PUT', headers })).status).toBe(201);
}

/** Counts the bytes and drops them, so that the client is not what is measured. */
export async function pullLayer(url, headers, { megabytes }) {
  expect(Number(await curl(headers, '--output', '/dev/null', '--write-out', '%{size_download}', url))).toBe(
    megabytes * 2 ** 20,
  );
}

export async function expectLayerAt(url, headers, { digest }) {
  const hash = createHash('sha256');
  for await (const chunk of (await fetch(url, { headers })).body) hash.update(chunk);
  expect(`sha256:${hash.digest('hex')}`).toBe(digest);
}
