import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { clone, remote } from '../support/git';
import { blob, PUSH, registryClient } from '../support/oci';
import { processesWith } from '../support/run-program';
import { ROOT_TOKEN, withServer } from '../support/server';

/** Longer than every deadline for a request that has not been let in. */
const UPLOAD_SECONDS = Number(process.env.SLOW_UPLOAD_SECONDS ?? 36);
const timeout = (UPLOAD_SECONDS + 120) * 1000;

/** Git is started once the list of commands has come, and then waits for the pack. */
const COMMANDS = `0062${'0'.repeat(40)} ${'1'.repeat(40)} refs/heads/a0000`;

async function open({ port }, text = '') {
  const socket = connect(port, '127.0.0.1')
    .on('error', () => undefined)
    .resume();
  await once(socket, 'connect');
  socket.write(text);
  return socket;
}

async function slowUpload(server, project) {
  const registry = registryClient(
    project.fullPath,
    await admin(server).deployToken(project, { scopes: PUSH }),
    server,
  );
  const { bytes, digest } = blob(randomBytes(UPLOAD_SECONDS * 1024));
  async function* aKilobyteASecond() {
    for (let at = 0; at < bytes.length; at += 512) yield sleep(500, bytes.subarray(at, at + 512));
  }
  const { status } = await registry.putBlob({ digest, bytes: aKilobyteASecond() });
  return [status, (await registry.get(`blobs/${digest}`)).bytes.equals(bytes)];
}

it.concurrent(
  'serves others, and completes a slow upload, while idle and dribbling clients outnumber its sockets',
  { timeout },
  () =>
    withServer({ env: { GATEPASS_MAX_CONNECTIONS: '32' } }, async (server) => {
      const project = await admin(server).project();
      const token = await admin(server).deployToken(project);
      const upload = slowUpload(server, project);
      await sleep(2000);

      const openings = [
        '',
        'GET / HTTP/1.1\r\nHost: x\r\nX-Slow: ',
        'POST /api/v4/groups HTTP/1.1\r\nHost: x\r\nContent-Length: 9000\r\n\r\n',
        'POST /users/sign_in HTTP/1.1\r\nHost: x\r\nContent-Length: 9000\r\n\r\n',
      ];
      const crowd = [];
      for (let count = 0; count < 120; count++)
        crowd.push(await open(server, openings[count % openings.length]));
      const stillOpen = () => crowd.filter(({ closed }) => !closed);
      const dribbling = setInterval(
        () => stillOpen().forEach((socket) => socket.bytesWritten > 0 && socket.write('x')),
        1000,
      );
      try {
        await expect.poll(() => stillOpen().length).toBeLessThanOrEqual(32);
        expect(stillOpen().length).toBeGreaterThan(16);
        expect((await clone(remote(project, token))).status).toBe(0);
        await expect.poll(() => stillOpen().length, { timeout: 60_000 }).toBe(0);
      } finally {
        clearInterval(dribbling);
      }
      expect(await upload).toEqual([201, true]);
    }),
);

it.concurrent(
  'bounds its git processes, and gives those of stalled clients to clients that wait',
  { timeout },
  () =>
    withServer({ env: { GATEPASS_MAX_GIT_PROCESSES: '4' } }, async (server) => {
      const project = await admin(server).project();
      const [token, other] = [
        await admin(server).deployToken(project),
        await admin(server).user({ admin: true }),
      ];
      const stalledPush = (secret) =>
        open(
          server,
          `POST /${project.fullPath}.git/git-receive-pack HTTP/1.1\r\nHost: x\r\nAuthorization: ${basic('x', secret)}\r\nContent-Type: application/x-git-receive-pack-request\r\nContent-Length: 9000\r\n\r\n${COMMANDS}PA`,
        );
      const running = async () => (await processesWith(`--stateless-rpc ${server.dataDir}`)).length;

      const stalled = await Promise.all(Array.from({ length: 20 }, () => stalledPush(ROOT_TOKEN)));
      await expect.poll(running).toBe(3);
      expect((await clone(remote(project, token))).status).toBe(0);
      expect(await running()).toBeLessThanOrEqual(3);

      for (const socket of stalled) socket.destroy();
      await expect.poll(running).toBe(0);
      const holders = await Promise.all([ROOT_TOKEN, ROOT_TOKEN, other.token, other.token].map(stalledPush));
      await expect.poll(running).toBe(4);
      // The same clone again would need no process.
      expect((await clone(remote(project, token), '--depth=1')).status).toBe(0);
      expect(holders.filter(({ closed }) => closed)).toHaveLength(1);
      for (const socket of holders) socket.destroy();
    }),
);
