import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runProgram } from './run-program';
import { scratchFolder } from './scratch';

/** docker, skopeo and podman with a home of their own, no engine, and no registry but those that they are given. */
export function containerClients(extraEnv = {}) {
  const home = scratchFolder();
  writeFileSync(join(home, 'registries.conf'), '');
  writeFileSync(join(home, 'auth.json'), '{}');
  const env = {
    HOME: home,
    DOCKER_CONFIG: home,
    DOCKER_HOST: `unix://${home}/no-engine.sock`,
    DOCKER_CLI_EXPERIMENTAL: 'enabled',
    REGISTRY_AUTH_FILE: join(home, 'auth.json'),
    CONTAINERS_REGISTRIES_CONF: join(home, 'registries.conf'),
    ...extraEnv,
  };
  return {
    env,
    docker: (args, input = '') => runProgram('docker', args, { env, input }),
    skopeo: (...args) => runProgram('skopeo', ['--insecure-policy', ...args], { env }),
    /** Each call has an empty store, unless it is given the same one. */
    podman: (args, store = scratchFolder()) =>
      runProgram(
        'podman',
        [
          '--storage-driver=vfs',
          `--root=${store}/root`,
          `--runroot=${store}/run`,
          `--tmpdir=${store}/tmp`,
          '--events-backend=none',
          '--cgroup-manager=cgroupfs',
          ...args,
        ],
        { env },
      ),
  };
}

export const creds = ({ username, token }) => `${username}:${token}`;

/** "ok", or what the client complained of. */
export const outcome = ({ status, stderr }) => (status === 0 ? 'ok' : stderr);
