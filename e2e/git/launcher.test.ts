import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { startGitLauncher } from '@/platform/git/launcher/client';
import { streamGit } from '@/platform/git/stream';
import { admin } from '../support/api';
import { clone, newRepository, remote } from '../support/git';
import { mustRun } from '../support/run-program';
import { withServer } from '../support/server';
import { request } from 'node:http';

async function processes() {
  const lines = (await mustRun('ps', ['-A', '-o', 'pid=,ppid=,nice=,args='])).split('\n');
  return lines.map((line) => {
    const [pid, parent, nice, ...args] = line.trim().split(/\s+/);
    return { pid: Number(pid), parent: Number(parent), nice: Number(nice), command: args.join(' ') };
  });
}

const launcherOf = async (server) =>
  (await processes()).find(
    ({ parent, command }) => parent === server.pid && command.includes('launcher/main.mjs'),
  );

async function projectOn(server) {
  const project = await admin(server).project();
  return { project, user: await admin(server).member(project, 'maintainer') };
}

it('starts Git from the launcher, at a lower priority than the server', () =>
  withServer({}, async (server) => {
    const { project, user } = await projectOn(server);
    // A push whose pack has not arrived keeps its Git process waiting.
    const push = request(`${remote(project, user)}/git-receive-pack`, {
      method: 'POST',
      headers: { 'content-type': 'application/x-git-receive-pack-request' },
    }).on('error', () => undefined);
    const line = `${'0'.repeat(40)} ${'1'.repeat(40)} refs/heads/other\0report-status\n`;
    push.write(`${(line.length + 4).toString(16).padStart(4, '0')}${line}0000PACK`);

    const launcher = await launcherOf(server);
    const receiver = async () =>
      (await processes()).find(
        ({ parent, command }) => parent === launcher.pid && command.includes('receive-pack'),
      );
    await expect.poll(receiver).toBeDefined();
    expect((await receiver()).nice).toBeGreaterThan(
      (await processes()).find(({ pid }) => pid === server.pid).nice,
    );
    push.destroy();
    await expect.poll(receiver, { timeout: 10_000 }).toBeUndefined();
  }));

it('starts another launcher when it is killed, and leaves none behind', async () => {
  let second;
  await withServer({}, async (server) => {
    const { project, user } = await projectOn(server);
    const first = await launcherOf(server);
    process.kill(first.pid, 'SIGKILL');
    await expect.poll(server.output).toContain('the launcher of Git has ended');
    expect((await clone(remote(project, user))).status).toBe(0);
    second = await launcherOf(server);
    expect(second.pid).not.toBe(first.pid);
  });
  await expect.poll(async () => (await processes()).map(({ pid }) => pid)).not.toContain(second.pid);
});

it('ends commands that finish before their input has been handed over', async () => {
  const { stop } = startGitLauncher(process.cwd());
  onTestFinished(stop);
  const gitDir = join(await newRepository(), '.git');
  const run = () => buffer(streamGit(gitDir, ['for-each-ref']));
  expect(await Promise.all(Array.from({ length: 100 }, run))).toEqual(Array(100).fill(Buffer.alloc(0)));
});
