import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { basic } from '../e2e/support/api';
import { git } from '../e2e/support/git';
import { packageClient } from '../e2e/support/packages';
import { startPooledPostgres } from '../e2e/support/postgres';
import { startS3 } from '../e2e/support/s3';
import { scratchFolder } from '../e2e/support/scratch';
import { call } from './support/client';
import { projectScene, startGatepass } from './support/gatepass';
import { imageOf, pushImage, pushSmallImages } from './support/images';
import { load } from './support/load';
import { alternate, compare, ROUNDS, state } from './support/report';
import { loadOf, makeRepository, pollsOf, pushUrlOf } from './support/repositories';
import { sized } from './support/size';

// The shape of a production instance: PostgreSQL behind PgBouncer, and a bucket.

const READY_FOR_QUERY = 'Z'.charCodeAt(0);

let database, bucket;

beforeAll(async () => ([database, bucket] = await Promise.all([startPooledPostgres(), startS3()])));
afterAll(() => Promise.all([database.stop(), bucket.stop()]));

/** Passes connections on to a port, and has `watch` make a function that sees each side's bytes. */
async function startTap(url, watch) {
  const sockets = [];
  const tap = createServer({ noDelay: true }, (client) => {
    const far = connect({ port: Number(new URL(url).port), host: '127.0.0.1', noDelay: true });
    sockets.push(client, far);
    for (const socket of [client, far]) socket.on('error', () => undefined);
    watch(client, far);
    client.pipe(far).pipe(client);
  });
  await once(tap.listen(0, '127.0.0.1'), 'listening');
  const tapped = Object.assign(new URL(url), { port: tap.address().port });
  return {
    url: tapped.href.replace(/\/$/, ''),
    stop: () => (tap.close(), sockets.forEach((socket) => socket.destroy())),
  };
}

/** Calls `count` each time that PostgreSQL has answered and waits for more. */
function onRoundTrip(far, count) {
  let pending = Buffer.alloc(0);
  far.on('data', (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 5 && pending.length > pending.readInt32BE(1)) {
      if (pending[0] === READY_FOR_QUERY) count();
      pending = pending.subarray(1 + pending.readInt32BE(1));
    }
  });
}

/** The loads of the main rows, on a project that has a repository, an image and a package. */
async function loadsOn(server) {
  const scene = await projectScene(server);
  const { root, project, token, imageUrl, headers, manifestLoad } = scene;
  const authorization = basic(token.username, token.token);
  await git(
    await makeRepository(join(scratchFolder(), 'bench.git'), 20),
    'push',
    '--mirror',
    await pushUrlOf(root, project),
  );
  const packages = packageClient(project, token, server);
  const { path, file } = await packages.publish('npm', 'widget', '1.0.0');
  const large = imageOf([2_000_000]);
  await pushImage(imageUrl, headers, large, 'large');
  const layer = large.blobs[1];
  const loads = {
    'A manifest': manifestLoad,
    'A poll': (await pollsOf(project.http_url_to_repo, authorization))[0],
    'npm metadata': await loadOf(`${packages.base}/npm/widget`, authorization, '1.0.0'),
    'A small tarball': await loadOf(`${packages.base}/${path}`, authorization, file),
    'A layer of 2 MB': await loadOf(`${imageUrl}/blobs/${layer.digest}`, authorization, layer.bytes),
  };
  return { ...scene, loads };
}

it('serves the main rows from an external database and a bucket', async () => {
  const servers = await Promise.all([
    startGatepass({ env: { DATABASE_URL: database.url(), ...bucket.env } }),
    startGatepass(),
  ]);
  try {
    const [external, embedded] = await Promise.all(servers.map(loadsOn));
    const runOn =
      ({ loads, imageUrl, headers }) =>
      async () => {
        const figures = {};
        for (const [name, each] of Object.entries(loads).slice(0, sized(5, 1)))
          figures[`${name}, requests/s`] = (await load({ ...each, seconds: 2 })).rate;
        return {
          ...figures,
          'Small images, pushes/s': (await pushSmallImages(imageUrl, headers, sized(64, 2))).rate,
        };
      };
    const results = await alternate(
      { external: runOn(external), embedded: runOn(embedded) },
      Math.min(ROUNDS, 3),
    );
    for (const name of Object.keys(results.external))
      compare(
        `With PgBouncer and a bucket: ${name}`,
        results.external[name],
        'the defaults',
        results.embedded[name],
      );
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
});

it('counts round trips to the database and calls to the bucket', async () => {
  const counts = { trips: 0, calls: 0 };
  const taps = await Promise.all([
    startTap(database.url('spare'), (_, far) => onRoundTrip(far, () => counts.trips++)),
    startTap(bucket.env.GATEPASS_S3_ENDPOINT, (client) =>
      client.on(
        'data',
        (chunk) =>
          (counts.calls += Number(/^(GET|HEAD|PUT|POST|DELETE) \//.test(chunk.toString('latin1', 0, 8)))),
      ),
    ),
  ]);
  const env = {
    ...bucket.env,
    DATABASE_URL: taps[0].url,
    GATEPASS_S3_ENDPOINT: taps[1].url,
    GATEPASS_S3_PREFIX: 'counted',
  };
  const server = await startGatepass({ env });
  try {
    const { loads, imageUrl, headers } = await loadsOn(server);
    async function costOf(work) {
      const before = { ...counts };
      await work();
      return { trips: counts.trips - before.trips, calls: counts.calls - before.calls };
    }
    const requests = {
      ...Object.fromEntries(
        Object.entries(loads).map(([name, { url, authorizations }]) => [
          name,
          () => call('GET', url, { authorization: authorizations[0] }),
        ]),
      ),
      'The push of a small image, in 9 requests': () => pushSmallImages(imageUrl, headers, 1),
    };
    for (const [name, request] of Object.entries(requests)) {
      const costs = [];
      while (costs.length < sized(15, 2)) costs.push(await costOf(request));
      // Background work can only add to a count.
      const least = (kind) => [Math.min(...costs.map((cost) => cost[kind]))];
      expect(least('trips')[0]).toBeGreaterThan(0);
      state(`${name}: round trips to the database`, least('trips'));
      state(`${name}: calls to the bucket`, least('calls'));
    }
    const seconds = sized(20, 0.1);
    state('An idle node, round trips/s', [(await costOf(() => sleep(seconds * 1000))).trips / seconds]);
  } finally {
    await server.stop();
    for (const tap of taps) tap.stop();
  }
});
