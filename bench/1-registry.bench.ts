import { dirname } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { DEPLOY_PREFIX, generateSecret } from '@/core/access/secret';
import { basic } from '../e2e/support/api';
import { exchange, privateIssuer, trust } from '../e2e/support/issuer';
import { mustRun } from '../e2e/support/run-program';
import { call } from './support/client';
import { projectScene, startGatepass } from './support/gatepass';
import { pushImage, pushSmallImages } from './support/images';
import { expectLayerAt, newLayer, pullLayer, pushLayer } from './support/layers';
import { load } from './support/load';
import { startDockerRegistry, startFileServer } from './support/peers';
import { alternate, compare, state, timed } from './support/report';
import { sized } from './support/size';

let server, registry, scene, peerImage;
beforeAll(async () => {
  [server, registry] = await Promise.all([startGatepass(), startDockerRegistry()]);
  scene = await projectScene(server);
  peerImage = `${registry.url}/v2/bench`;
});
afterAll(() => Promise.all([server.stop(), registry.stop()]));

it('serves a manifest by its tag', async () => {
  const { top, root, project, bearerOf, manifestLoad } = scene;
  await pushImage(peerImage, {}, top, 'v1');
  const authorizations = [];
  while (authorizations.length < sized(100, 2))
    authorizations.push(await bearerOf(await root.deployToken(project, { scopes: ['read_registry'] })));

  const { ours, many, peer } = await alternate({
    ours: () => load(manifestLoad),
    many: () => load({ ...manifestLoad, authorizations }),
    peer: () => load({ ...manifestLoad, url: `${peerImage}/manifests/v1`, authorizations: undefined }),
  });
  compare('Manifest by tag, requests/s', ours.rate, 'docker-registry', peer.rate);
  compare('Its p99, ms', ours.p99, 'docker-registry', peer.p99);
  compare('The same with 100 tokens in turn, requests/s', many.rate, 'docker-registry', peer.rate);
});

it('serves it as fast to an exchanged credential as to a secret', async () => {
  const { root, group, bearerOf, manifestLoad } = scene;
  const issuer = await privateIssuer({ audience: server.url });
  const token = await root.deployToken(group, { keyless: true, scopes: ['read_registry'] });
  await trust(root, group, token, issuer);
  const authorizations = [await bearerOf(await exchange(token, await issuer.sign(), {}, server))];
  const { exchanged, secret } = await alternate({
    exchanged: () => load({ ...manifestLoad, authorizations }),
    secret: () => load(manifestLoad),
  });
  compare('Manifest with an exchanged credential, requests/s', exchanged.rate, 'a secret', secret.rate);
});

it('takes small images', async () => {
  const { ours, peer } = await alternate({
    ours: () => pushSmallImages(scene.imageUrl, scene.headers),
    peer: () => pushSmallImages(peerImage, {}),
  });
  compare('Push of small images, 8 at once, images/s', ours.rate, 'docker-registry', peer.rate);
});

it('lists 320 tags', async () => {
  const name = `${scene.project.fullPath}/tagged`;
  const sources = {
    ours: [`${server.url}/v2/${name}`, basic(scene.token.username, scene.token.token)],
    peer: [`${registry.url}/v2/${name}`, ''],
  };
  const contenders = {};
  for (const [who, [url, authorization]] of Object.entries(sources)) {
    for (let n = 0; n < sized(320, 3); n++) await pushImage(url, { authorization }, scene.top, `build-${n}`);
    const expected = (await call('GET', `${url}/tags/list`, { authorization })).body;
    expect(JSON.parse(expected).tags).toHaveLength(sized(320, 3));
    contenders[who] = () =>
      load({ url: `${url}/tags/list`, expected, authorizations: [authorization], connections: 16 });
  }
  const { ours, peer } = await alternate(contenders);
  compare('A list of 320 tags, requests/s', ours.rate, 'docker-registry', peer.rate);
});

it('serves valid tokens during a flood of wrong secrets', async () => {
  const valid = { ...scene.manifestLoad, connections: 16 };
  const authorizations = Array.from({ length: 1000 }, () => basic('machine', generateSecret(DEPLOY_PREFIX)));
  const flood = () => load({ ...valid, authorizations, expected: undefined, statuses: [401, 429] });
  const { alone, flooded } = await alternate({
    alone: () => load(valid),
    flooded: () =>
      Promise.all([load(valid), flood()]).then(([{ rate }, refused]) => ({ rate, refused: refused.rate })),
  });
  compare('Manifests during a flood of wrong secrets, requests/s', flooded.rate, 'no flood', alone.rate);
  state('That flood, requests/s', flooded.refused);
});

it('takes and serves a 512 MB layer', async () => {
  let layer = newLayer(sized(512, 8));
  const rateOf = async (work) => ({ rate: layer.megabytes / ((await timed(work)) / 1000) });
  const pushNewTo = (url, headers) => async () => {
    layer = newLayer(sized(512, 8), layer.file);
    // Or whoever comes next would pay for writing out what the last one left in the kernel's cache.
    await mustRun('sync', []);
    return rateOf(() => pushLayer(url, headers, layer));
  };
  const pushes = await alternate({
    ours: pushNewTo(scene.imageUrl, scene.headers),
    peer: pushNewTo(peerImage, {}),
  });
  compare('Push of a 512 MB layer, MB/s', pushes.ours.rate, 'docker-registry', pushes.peer.rate);

  await pushLayer(scene.imageUrl, scene.headers, layer);
  await pushLayer(peerImage, {}, layer);
  await mustRun('sync', []);
  const nginx = await startFileServer(dirname(layer.file));
  try {
    const sources = {
      ours: [`${scene.imageUrl}/blobs/${layer.digest}`, scene.headers],
      peer: [`${peerImage}/blobs/${layer.digest}`, {}],
      limit: [`${nginx.url}/layer`, {}],
    };
    for (const source of Object.values(sources)) await expectLayerAt(...source, layer);
    const { ours, peer, limit } = await alternate(
      Object.fromEntries(
        Object.entries(sources).map(([name, source]) => [
          name,
          () => rateOf(() => pullLayer(...source, layer)),
        ]),
      ),
    );
    compare('Pull of a 512 MB layer, MB/s', ours.rate, 'docker-registry', peer.rate);
    compare('The same against the limit, MB/s', ours.rate, 'nginx', limit.rate);
  } finally {
    await nginx.stop();
  }
});
