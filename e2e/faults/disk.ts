import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { mustRun, runProgram } from '../support/run-program';
import { scratchFolder } from '../support/scratch';

/** A file system in a mount namespace of its own, so that none is left behind however the test ends. */
async function smallDisk(megabytes) {
  const folder = scratchFolder();
  const holder = spawn('unshare', [
    '--mount',
    'sh',
    '-ec',
    `mount -t tmpfs -o size=${megabytes}m,mode=711 none "$0"; echo mounted; exec cat`,
    folder,
  ]);
  await once(holder.stdout, 'data');
  const ballast = `/proc/${holder.pid}/root${folder}/ballast`;
  return {
    kind: 'a full file system',
    folder,
    enter: ['nsenter', `--mount=/proc/${holder.pid}/ns/mnt`],
    fill: () => runProgram('dd', ['if=/dev/zero', `of=${ballast}`, 'bs=1M']),
    free: () => rmSync(ballast),
    remove: () => holder.kill(),
  };
}

/** Fails the server's and git's writes, but not PostgreSQL's. */
function limitedFiles() {
  const limit = (server, bytes) => mustRun('prlimit', [`--pid=${server.pid}`, `--fsize=${bytes}:`]);
  return {
    kind: 'a limit on file size, since mounting needs root',
    folder: scratchFolder(),
    enter: [],
    fill: (server) => limit(server, 4096),
    free: (server) => limit(server, 'unlimited'),
    remove: () => undefined,
  };
}

export function fillableDisk(megabytes) {
  const mayMount =
    spawnSync('unshare', ['--mount', 'mount', '-t', 'tmpfs', 'none', scratchFolder()]).status === 0;
  return mayMount ? smallDisk(megabytes) : limitedFiles();
}
