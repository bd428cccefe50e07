import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { basic } from '../e2e/support/api';
import { git } from '../e2e/support/git';
import { scratchFolder, unique } from '../e2e/support/scratch';
import { call, inParallel, times } from './support/client';
import { projectScene, startGatepass } from './support/gatepass';
import { load } from './support/load';
import { startGitHttpBackend } from './support/peers';
import { alternate, compare, state, timed } from './support/report';
import { loadOf, LS_REFS, makeRepository, pollsOf, pushUrlOf } from './support/repositories';
import { sized } from './support/size';

let server, backend, scene, authorization, polls, peerPolls;

beforeAll(async () => {
  const folder = scratchFolder();
  const repository = await makeRepository(join(folder, 'bench.git'), sized(765, 5));
  [server, backend] = await Promise.all([startGatepass(), startGitHttpBackend(folder, 16, { timed: false })]);
  scene = await projectScene(server);
  await git(repository, 'push', '--mirror', await pushUrlOf(scene.root, scene.project));
  await git(repository, 'pack-refs', '--all');
  authorization = basic(scene.token.username, scene.token.token);
  [polls, peerPolls] = [
    await pollsOf(scene.project.http_url_to_repo, authorization),
    await pollsOf(`${backend.url}/bench.git`, ''),
  ];
});
afterAll(() => Promise.all([server.stop(), backend.stop()]));

it.each(['info/refs', 'ls-refs'].map((name, index) => [name, index]))(
  'answers polls by %s',
  async (name, index) => {
    const { ours, peer } = await alternate({
      ours: () => load(polls[index]),
      peer: () => load(peerPolls[index]),
    });
    compare(`Polling by \`${name}\`, requests/s`, ours.rate, 'git-http-backend', peer.rate);
  },
);

it('serves manifests whatever Git work others ask for', async () => {
  const manifests = { ...scene.manifestLoad, connections: 8 };
  const head = (await scene.root.get(`${scene.project.api}/repository/branches/main`)).body.commit.id;
  const unshared = (request) => ({
    ...polls[1],
    expected: undefined,
    body: request.replace('0001', '0013agent=########\n0001'),
  });
  const beside = (others) => () =>
    Promise.all([load(manifests), load({ ...others, connections: 8 })]).then(([own, { rate }]) => ({
      ...own,
      others: rate,
    }));
  const { alone, ...busy } = await alternate({
    alone: () => load(manifests),
    'poll refs': beside(polls[0]),
    'poll in ways that no cache helps': beside(unshared(LS_REFS.body)),
    'fetch packs that no cache helps': beside(
      unshared(`0012command=fetch\n00010032want ${head}\n0009done\n0000`),
    ),
  });
  for (const [work, { rate, p99, others }] of Object.entries(busy)) {
    compare(`Manifests while 8 clients ${work}, requests/s`, rate, 'alone', alone.rate);
    compare('Their p99, ms', p99, 'alone', alone.p99);
    state('That Git work meanwhile, requests/s', others);
  }
});

it('serves a raw file', async () => {
  const file = await loadOf(`${scene.project.web_url}/-/raw/main/d1/f1.ts`, authorization, 'value39');
  const { raw, manifest } = await alternate({
    raw: () => load(file),
    manifest: () => load({ ...scene.manifestLoad, connections: 16 }),
  });
  compare('A raw file, requests/s', raw.rate, 'a manifest', manifest.rate);
});

it('serves the same archive again and again', async () => {
  const urlOf = (name) => `${scene.project.web_url}/-/archive/main/${name}.tar.gz`;
  const same = await loadOf(urlOf('same'), authorization, Buffer.from([0x1f, 0x8b]));
  expect(gunzipSync(same.expected).includes('same/d1/f1.ts')).toBe(true);
  // The name is part of the archive, so each new one is a first request.
  async function firstRequests() {
    const names = times(sized(32, 2), () => unique('first'));
    const milliseconds = await timed(() =>
      inParallel(16, names, async (name) =>
        expect((await call('GET', urlOf(name), { authorization })).status).toBe(200),
      ),
    );
    return { rate: names.length / (milliseconds / 1000) };
  }
  const { again, first } = await alternate({ again: () => load(same), first: firstRequests });
  compare('The same archive of 765 files again, requests/s', again.rate, 'first requests', first.rate);
});
