import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { startDaemon } from '../../e2e/support/daemon';
import { git } from '../../e2e/support/git';
import { runNginx } from '../../e2e/support/nginx';
import { scratchFolder } from '../../e2e/support/scratch';
import { freePort } from '../../e2e/support/server';
import { cpuSeconds } from './processes';

// No peer authenticates, and none writes an access log.

const PEERS = join(import.meta.dirname, '../peers');
const VERDACCIO = join(PEERS, 'node_modules/verdaccio/bin/verdaccio');

export function installVerdaccio() {
  if (!existsSync(VERDACCIO))
    execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], {
      cwd: PEERS,
      stdio: 'inherit',
    });
}

/** JSON is YAML too. */
async function startConfigured(program, argsFor, configFor) {
  const [folder, port] = [scratchFolder(), await freePort()];
  writeFileSync(join(folder, 'config.yaml'), JSON.stringify(configFor(folder, `127.0.0.1:${port}`)));
  const stop = await startDaemon(program, argsFor(join(folder, 'config.yaml')), port, {
    env: { NODE_ENV: 'production' },
  });
  return { url: `http://127.0.0.1:${port}`, stop, cpuSeconds: () => cpuSeconds(stop.pid) };
}

/** With the cache of descriptors that Debian's own configuration has. */
export function startDockerRegistry() {
  return startConfigured(
    'docker-registry',
    (file) => ['serve', file],
    (rootdirectory, addr) => ({
      version: '0.1',
      log: { level: 'error', accesslog: { disabled: true } },
      storage: { cache: { blobdescriptor: 'inmemory' }, filesystem: { rootdirectory } },
      http: { addr, secret: 'benchmark' },
    }),
  );
}

export function startVerdaccio() {
  return startConfigured(
    process.execPath,
    (file) => [VERDACCIO, '--config', file],
    (folder, listen) => ({
      listen,
      storage: join(folder, 'storage'),
      uplinks: {},
      packages: { '**': { access: '$all', publish: '$all' } },
      web: { enable: false },
      log: { type: 'stdout', level: 'error' },
    }),
  );
}

async function startNginxWith(location) {
  const port = await freePort();
  const main = `worker_processes auto; ${process.getuid() === 0 ? `user ${userInfo().username};` : ''}`;
  const stop = await runNginx(
    scratchFolder(),
    `server { listen 127.0.0.1:${port}; sendfile on; location / { ${location} } }`,
    port,
    main,
  );
  return { url: `http://127.0.0.1:${port}`, stop };
}

export const startFileServer = (folder) => startNginxWith(`root ${folder};`);

/** With a worker for each clone, and without nginx's spooling to disk, which would only cost it more. */
export async function startGitHttpBackend(folder, workers, { timed = true } = {}) {
  const port = await freePort();
  // fcgiwrap does not wait for its children, so the kernel adds their CPU time to nobody's. A shell notes it instead.
  const [timedBackend, times] = [join(folder, 'timed-backend'), join(folder, 'times')];
  writeFileSync(timedBackend, `#!/bin/bash\ngit http-backend\ntimes >> '${times}'\n`, { mode: 0o755 });
  writeFileSync(times, '');
  // Every second line is the shell's own time, which is left out.
  const gitSeconds = () =>
    [
      ...readFileSync(times, 'utf8')
        .replace(/.*\n(.*\n)/g, '$1')
        .matchAll(/(\d+)m([\d.]+)s/g),
    ].reduce((total, [, minutes, seconds]) => total + 60 * minutes + Number(seconds), 0);
  const stopWorkers = await startDaemon(
    'fcgiwrap',
    ['-c', String(workers), '-s', `tcp:127.0.0.1:${port}`],
    port,
    { detached: true },
  );
  const parameters = {
    SCRIPT_FILENAME: timed ? timedBackend : `${await git('/', '--exec-path')}/git-http-backend`,
    REMOTE_USER: 'bench',
    GIT_PROJECT_ROOT: folder,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: '$http_git_protocol',
    PATH_INFO: '$uri',
    REQUEST_METHOD: '$request_method',
    QUERY_STRING: '$query_string',
    CONTENT_TYPE: '$content_type',
    CONTENT_LENGTH: '$content_length',
  };
  const passed = Object.entries(parameters).map(([name, value]) => `fastcgi_param ${name} ${value};`);
  const nginx = await startNginxWith(
    `fastcgi_pass 127.0.0.1:${port}; fastcgi_max_temp_file_size 0; fastcgi_buffers 16 64k; ${passed.join(' ')}`,
  );
  return {
    url: nginx.url,
    cpuSeconds: () => cpuSeconds(stopWorkers.pid, nginx.stop.pid) + gitSeconds(),
    stop: () => nginx.stop().then(stopWorkers),
  };
}
