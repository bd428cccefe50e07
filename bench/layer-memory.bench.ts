// How much a 2 GB layer raises the server's resident memory, on the way in and out. Linux only.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { expect, it } from 'vitest';
import { admin, basic } from '../e2e/support/api';
import { image, PUSH, registryClient } from '../e2e/support/oci';
import { withServer } from '../e2e/support/server';

const MEGABYTES = 2048;

it('pushes and pulls a 2 GB layer', () =>
  withServer({}, async (server) => {
    const project = await admin(server).project();
    const token = await admin(server).deployToken(project, { scopes: PUSH });
    const registry = registryClient(project.fullPath, token, server);
    await registry.push(image());
    const memory = (name) =>
      Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${server.pid}/status`, 'utf8'))[1]) /
      1024;
    const idle = memory('VmRSS');

    async function transfer(title, method, path, body = []) {
      // Resets the kernel's record of the peak.
      writeFileSync(`/proc/${server.pid}/clear_refs`, '5');
      const started = performance.now();
      const sending = request(server.url + path, {
        method,
        headers: { authorization: basic(token.username, token.token) },
      });
      const [response] = await once(Readable.from(body).pipe(sending), 'response');
      await finished(response.resume());
      const rate = MEGABYTES / ((performance.now() - started) / 1000);
      console.log(
        `${title}: ${rate.toFixed(0)} MB/s, peak ${(memory('VmHWM') - idle).toFixed(0)} MB above the ${idle.toFixed(0)} MB before`,
      );
      return response.statusCode;
    }

    const chunks = Array(MEGABYTES).fill(randomBytes(1024 * 1024));
    const digest = `sha256:${chunks.reduce((hash, chunk) => hash.update(chunk), createHash('sha256')).digest('hex')}`;
    expect(await transfer('push', 'PUT', `${await registry.startUpload()}?digest=${digest}`, chunks)).toBe(
      201,
    );
    expect(await transfer('pull', 'GET', `/v2/${project.fullPath}/blobs/${digest}`)).toBe(200);
  }));
