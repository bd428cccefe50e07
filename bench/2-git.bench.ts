import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { clone, git, GIT_ENV, remote } from '../e2e/support/git';
import { mustRun } from '../e2e/support/run-program';
import { scratchFolder } from '../e2e/support/scratch';
import { projectScene, startGatepass } from './support/gatepass';
import { startGitHttpBackend } from './support/peers';
import { cpuSeconds } from './support/processes';
import { alternate, compare, timed } from './support/report';
import { pushUrlOf } from './support/repositories';
import { sized } from './support/size';

const CLONES = sized(20, 2);

/** Each commit rewrites one of 500 files in 20 folders with text that packs to 10 KB. */
function commits(count, parent = '') {
  return Array.from({ length: count }, (_, index) => {
    const content = randomBytes(9900).toString('base64');
    const head = `commit refs/heads/main\ncommitter Bench <bench@example.com> ${1.7e9 + index} +0000\ndata 6\nChange\n${parent}`;
    return `${head}M 100644 inline d${index % 20}/f${index % 500}\ndata ${content.length}\n${content}\n`;
  }).join('');
}

it('serves 20 clones at once', async () => {
  const folder = scratchFolder();
  const repository = join(folder, 'bench.git');
  const add = (input) => mustRun('git', ['fast-import', '--quiet'], { cwd: repository, env: GIT_ENV, input });
  await git(folder, 'init', '--bare', '--initial-branch=main', repository);
  await add(commits(sized(5000, 20)));
  const [server, backend] = await Promise.all([startGatepass(), startGitHttpBackend(folder, CLONES)]);
  try {
    const { root, project, token } = await projectScene(server);
    const pushUrl = await pushUrlOf(root, project);
    await git(repository, 'push', pushUrl, 'main');
    // The peer gets the bitmaps that a well-kept server has. Gatepass has the repository as the push left it.
    await git(repository, 'repack', '-adb');

    const cloneFrom = (url, cpuSoFar) => async () => {
      // A new commit every time, so that Gatepass never starts with the pack in its cache.
      await add(commits(1, 'from refs/heads/main^0\n'));
      await git(repository, 'push', pushUrl, 'main');
      const before = cpuSoFar();
      let clones;
      const milliseconds = await timed(
        async () => (clones = await Promise.all(Array.from({ length: CLONES }, () => clone(url, '--quiet')))),
      );
      const cpu = cpuSoFar() - before;
      for (const made of clones) {
        expect(await git(made.folder, 'rev-parse', 'HEAD'), made.stderr).toBe(
          await git(repository, 'rev-parse', 'main'),
        );
        rmSync(made.folder, { recursive: true });
      }
      return { cpu, seconds: milliseconds / 1000 };
    };
    const { ours, peer } = await alternate({
      ours: cloneFrom(remote(project, token), () => cpuSeconds(server.pid)),
      peer: cloneFrom(`${backend.url}/bench.git`, backend.cpuSeconds),
    });
    compare('20 clones at once, server CPU seconds', ours.cpu, 'git-http-backend', peer.cpu);
    compare('Their duration, seconds', ours.seconds, 'git-http-backend', peer.seconds);
  } finally {
    await Promise.all([server.stop(), backend.stop()]);
  }
});
