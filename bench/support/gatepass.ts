import { openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { admin } from '../../e2e/support/api';
import { fetchBearer, image, PUSH, registryClient } from '../../e2e/support/oci';
import { READ, WRITE } from '../../e2e/support/packages';
import { scratchFolder } from '../../e2e/support/scratch';
import { LAUNCHER, startServer } from '../../e2e/support/server';

/** A folder for a CPU profile of each server. */
const PROFILES = process.env.BENCH_PROFILE;

/** The production build with its defaults. Its log of every request goes to a file. */
export function startGatepass(options = {}) {
  const log = join(scratchFolder(), 'log');
  const descriptor = openSync(log, 'a');
  const profiling = PROFILES ? ['--cpu-prof', `--cpu-prof-dir=${PROFILES}`] : [];
  return startServer({
    command: [process.execPath, ...profiling, LAUNCHER],
    ...options,
    spawnOptions: { stdio: ['ignore', descriptor, descriptor] },
    readOutput: () => readFileSync(log, 'utf8'),
  });
}

/** A project `depth` groups down with the image `v1`, and a token of the top group that may do everything. */
export async function projectScene(server, depth = 1) {
  const root = admin(server);
  const groups = [];
  while (groups.length < depth) groups.push(await root.group(groups.at(-1)));
  const project = await root.project(groups.at(-1), { initialize_with_readme: false });
  const token = await root.deployToken(groups[0], {
    scopes: ['read_repository', ...PUSH, ...READ, ...WRITE],
  });
  const top = await registryClient(project.fullPath, token, server).push(image(), 'v1');
  const bearerOf = async (credential) =>
    `Bearer ${(await fetchBearer(credential, `repository:${project.fullPath}:pull,push`, server)).json.token}`;
  const imageUrl = `${server.url}/v2/${project.fullPath}`;
  const authorization = await bearerOf(token);
  const manifestLoad = {
    url: `${imageUrl}/manifests/v1`,
    expected: top.bytes,
    accept: top.mediaType,
    authorizations: [authorization],
  };
  return {
    root,
    group: groups[0],
    project,
    token,
    top,
    imageUrl,
    headers: { authorization },
    bearerOf,
    manifestLoad,
  };
}
