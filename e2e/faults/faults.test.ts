import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { postmasterOf } from '../support/database';
import { runProgram } from '../support/run-program';
import { LAUNCHER, startServer } from '../support/server';
import { fillableDisk } from './disk';
import { seeded } from './random';
import { createWorkload } from './workload';

const SEED = process.env.FAULT_SEED ?? '1';
const KILLS = Number(process.env.FAULT_KILLS ?? 4);
const KILLS_PER_FULL_DISK = 10;

it(
  `loses nothing in ${KILLS} kills and a full disk (seed ${SEED})`,
  { timeout: 180_000 + KILLS * 30_000 },
  async () => {
    const random = seeded(SEED);
    const disk = await fillableDisk(400 + KILLS * 10);
    const command = [...disk.enter, process.execPath, LAUNCHER];
    const dataDir = join(disk.folder, 'data');
    let server = await startServer({ command, dataDir });
    const inside = () => ({ dataDir: `/proc/${server.pid}/root${dataDir}` });
    const workload = await createWorkload(server, SEED, inside);

    const isReady = () => fetch(`${server.url}/-/readiness`).then(({ ok }) => ok);
    const recovery = () => expect.poll(isReady, { timeout: 60_000 }).toBe(true);
    const postmaster = () => postmasterOf(inside()).pid;
    const childrenOf = async (pid) =>
      (await runProgram('pgrep', ['-P', String(pid)])).stdout.split('\n').filter(Boolean);
    const kill = (...pids) => runProgram('kill', ['-KILL', ...pids.map(String)]);
    async function killServer(...others) {
      await kill(server.pid, ...others);
      await server.exited;
      server = await startServer({ command, dataDir, port: server.port });
    }
    async function killDatabase(withBackends) {
      const pid = postmaster();
      const restarts = () => server.output().split('PostgreSQL is back').length;
      const before = restarts();
      await kill(pid, ...(withBackends ? await childrenOf(pid) : []));
      await expect.poll(restarts, { timeout: 60_000 }).toBeGreaterThan(before);
    }
    const faults = Object.entries({
      'the server': () => killServer(),
      'the postmaster': () => killDatabase(false),
      'all of PostgreSQL': () => killDatabase(true),
      'the server and PostgreSQL': async () => killServer(postmaster(), ...(await childrenOf(postmaster()))),
    });

    const done = {};
    try {
      for (let round = 0; round < KILLS; round++) {
        await sleep(800 + random.below(1500));
        // Each kind once, so that even a short run has them all.
        const [victim, fault] = faults[round] ?? random.pick(faults);
        await fault();
        await recovery();
        done[victim] = (done[victim] ?? 0) + 1;
        if (round % KILLS_PER_FULL_DISK !== 1) continue;
        await disk.fill(server);
        await sleep(1500 + random.below(2000));
        await disk.free(server);
        await recovery();
        done[disk.kind] = (done[disk.kind] ?? 0) + 1;
      }
      await sleep(1000);
      await workload.stop();
      await recovery();

      const tally = workload.tally();
      console.log(JSON.stringify({ seed: SEED, faults: done, ...tally }));
      expect(await workload.audit()).toEqual([]);
      expect(Object.keys(tally.acknowledged).sort()).toEqual([
        'blob',
        'commit',
        'deletion',
        'image',
        'package',
        'project',
        'retention',
        'revoke',
        'token',
      ]);
      expect(Object.keys(tally.answers)).toEqual(expect.arrayContaining(['503', '507', 'cut']));
      const [program, ...args] = command;
      expect((await runProgram(program, [...args, 'verify'], { env: server.settings })).stdout).toBe(
        'Everything is intact.\n',
      );
    } catch (error) {
      console.log(
        server
          .output()
          .replace(/.*"msg":"request.*\n/g, '')
          .slice(-5000),
      );
      throw error;
    } finally {
      await workload.stop();
      await server.stop();
      disk.remove();
    }
  },
);
