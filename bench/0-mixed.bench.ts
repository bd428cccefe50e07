// A fleet's day in one go. Gatepass serves all of it, and three dedicated servers share it.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { basic } from '../e2e/support/api';
import { clone, commit, git } from '../e2e/support/git';
import { PUSH } from '../e2e/support/oci';
import { hex, npmDocument, tarball } from '../e2e/support/package-files';
import { WRITE } from '../e2e/support/packages';
import { scratchFolder, unique } from '../e2e/support/scratch';
import { call, inParallel, times } from './support/client';
import { projectScene, startGatepass } from './support/gatepass';
import { imageOf, pushImage } from './support/images';
import { startDockerRegistry, startGitHttpBackend, startVerdaccio } from './support/peers';
import { cpuSeconds } from './support/processes';
import { alternate, compare, timed } from './support/report';
import { LS_REFS, makeRepository, pushUrlOf } from './support/repositories';
import { sized } from './support/size';

const TOKENS = sized(200, 4);
const POLLS_EACH = sized(10, 1);
const REPOSITORIES = sized(50, 2);
const PACKAGES = sized(300, 3);
const INSTALLS = sized(4, 1);
const PULLS = sized(100, 2);
const IMAGE_PUSHES = sized(40, 2);
const GIT_PUSHES = sized(10, 1);

const images = times(sized(10, 1), () => imageOf(times(10, (n) => 20_000 * (n + 1))));

const percentile99 = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length * 0.99)];

/** Gives either side the same content. */
async function fill(side) {
  for (const [n, top] of images.entries())
    await pushImage(side.imageUrl, side.registryHeaders(0), top, `v${n}`);
  await inParallel(4, times(PACKAGES), async (n) => {
    const name = `lib-${n}`;
    const archive = await tarball({
      'package/package.json': JSON.stringify({ name, version: '1.0.0' }),
      'package/data': randomBytes(20_000),
    });
    const dist = { shasum: hex('sha1', archive), tarball: `${side.npmUrl}/${name}/-/${name}-1.0.0.tgz` };
    const headers = { ...side.npmHeaders(0), 'content-type': 'application/json' };
    expect(
      (await call('PUT', `${side.npmUrl}/${name}`, headers, npmDocument(name, '1.0.0', archive, { dist })))
        .status,
    ).toBeLessThan(300);
  });
}

async function run(side, working) {
  const latencies = { poll: [], pull: [], npm: [], push: [], gitPush: [] };
  const sender =
    (kind) =>
    async (...request) => {
      let answer;
      latencies[kind].push(await timed(async () => (answer = await call(...request))));
      return answer;
    };
  const check = (isRight, what) => isRight || expect.fail(`A wrong answer to ${what}`);

  async function poll(token) {
    const [url, headers] = [
      side.repositoryUrls[token % REPOSITORIES],
      { ...LS_REFS.headers, ...side.gitHeaders(token) },
    ];
    for (let round = 0; round < POLLS_EACH; round++) {
      check(
        (await sender('poll')('GET', `${url}/info/refs?service=git-upload-pack`, headers)).body.includes(
          'ls-refs',
        ),
        url,
      );
      check(
        (await sender('poll')('POST', `${url}/git-upload-pack`, headers, LS_REFS.body)).body.includes(
          'refs/tags/v1.19.0',
        ),
        url,
      );
    }
  }
  async function pull(n) {
    const top = images[n % images.length];
    const get = async (path, { bytes }) =>
      check(
        (
          await sender('pull')('GET', `${side.imageUrl}/${path}`, {
            ...side.registryHeaders(n % TOKENS),
            accept: top.mediaType,
          })
        ).body.equals(bytes),
        path,
      );
    await get(`manifests/v${n % images.length}`, top);
    await inParallel(3, top.blobs, (part) => get(`blobs/${part.digest}`, part));
  }
  const install = (token) =>
    inParallel(15, times(PACKAGES), async (n) => {
      const headers = { ...side.npmHeaders(token), accept: 'application/json' };
      const { dist } = JSON.parse((await sender('npm')('GET', `${side.npmUrl}/lib-${n}`, headers)).body)
        .versions['1.0.0'];
      check(
        hex('sha1', (await sender('npm')('GET', dist.tarball, headers)).body) === dist.shasum,
        dist.tarball,
      );
    });
  const pushes = times(IMAGE_PUSHES, () => imageOf([100_000]));
  const pushToGit = async (n) =>
    latencies.gitPush.push(await timed(() => git(working, 'push', side.pushUrls[n % REPOSITORIES], 'main')));

  await commit(working, 'change', unique('change'));
  const before = side.cpuSeconds();
  const milliseconds = await timed(() =>
    Promise.all([
      inParallel(32, times(TOKENS), poll),
      inParallel(4, times(PULLS), pull),
      inParallel(1, times(INSTALLS), install),
      inParallel(2, pushes, (top) =>
        pushImage(side.imageUrl, side.registryHeaders(1), top, top.digest.slice(-12), sender('push')),
      ),
      inParallel(1, times(GIT_PUSHES), pushToGit),
    ]),
  );
  const slowest = Object.entries(latencies).map(([kind, values]) => [kind, percentile99(values)]);
  return { seconds: milliseconds / 1000, cpu: side.cpuSeconds() - before, ...Object.fromEntries(slowest) };
}

async function gatepassSide(server, source) {
  const { root, group, project, imageUrl, bearerOf } = await projectScene(server);
  const [projects, pushUrls, tokens] = [[], [], []];
  while (projects.length < REPOSITORIES) {
    projects.push(await root.project(group, { initialize_with_readme: false }));
    pushUrls.push(await pushUrlOf(root, projects.at(-1)));
    await git(source, 'push', '--mirror', pushUrls.at(-1));
  }
  while (tokens.length < TOKENS) {
    const token = await root.deployToken(group, { scopes: ['read_repository', ...PUSH, ...WRITE] });
    tokens.push({ ...token, bearer: await bearerOf(token) });
  }
  return {
    imageUrl,
    pushUrls,
    repositoryUrls: projects.map(({ http_url_to_repo: url }) => url),
    npmUrl: `${server.url}/api/v4${project.api}/packages/npm`,
    gitHeaders: (n) => ({ authorization: basic(tokens[n].username, tokens[n].token) }),
    registryHeaders: (n) => ({ authorization: tokens[n].bearer }),
    npmHeaders: (n) => ({ authorization: `Bearer ${tokens[n].token}` }),
    cpuSeconds: () => cpuSeconds(server.pid),
  };
}

async function peerSide([backend, registry, verdaccio], folder, source) {
  for (const n of times(REPOSITORIES)) await git(folder, 'clone', '--bare', source, `${n}.git`);
  const repositoryUrls = times(REPOSITORIES, (n) => `${backend.url}/${n}.git`);
  const none = () => ({});
  return {
    imageUrl: `${registry.url}/v2/bench`,
    pushUrls: repositoryUrls,
    repositoryUrls,
    npmUrl: verdaccio.url,
    gitHeaders: none,
    registryHeaders: none,
    npmHeaders: none,
    cpuSeconds: () => backend.cpuSeconds() + registry.cpuSeconds() + verdaccio.cpuSeconds(),
  };
}

it('serves a fleet that polls, pulls, installs and pushes at once', async () => {
  const [folder, source] = [scratchFolder(), await makeRepository(join(scratchFolder(), 'source.git'), 20)];
  const [server, ...peers] = await Promise.all([
    startGatepass(),
    startGitHttpBackend(folder, 16),
    startDockerRegistry(),
    startVerdaccio(),
  ]);
  try {
    const sides = { ours: await gatepassSide(server, source), peer: await peerSide(peers, folder, source) };
    const contenders = {};
    for (const [name, side] of Object.entries(sides)) {
      await fill(side);
      const { folder: working } = await clone(source);
      contenders[name] = () => run(side, working);
    }
    const { ours, peer } = await alternate(contenders);
    for (const [figure, work, against] of [
      ['seconds', 'The mixed scenario, seconds to finish', 'three servers'],
      ['cpu', 'Its server CPU, seconds', 'three servers'],
      ['poll', 'Its p99 of a poll, ms', 'git-http-backend'],
      ['pull', 'Its p99 of a request in a pull, ms', 'docker-registry'],
      ['npm', 'Its p99 of a request in an install, ms', 'Verdaccio'],
      ['push', "Its p99 of a request in an image's push, ms", 'docker-registry'],
      ['gitPush', 'Its slowest `git push`, ms', 'git-http-backend'],
    ])
      compare(work, ours[figure], against, peer[figure]);
  } finally {
    await Promise.all([server, ...peers].map(({ stop }) => stop()));
  }
});
