import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { signIn } from '../e2e/support/session';
import { projectScene, startGatepass } from './support/gatepass';
import { newLayer, pullLayer, pushLayer } from './support/layers';
import { megabytes, peakMegabytes } from './support/processes';
import { ROUNDS, state, timed } from './support/report';
import { sized } from './support/size';

const SETTLING_MS = sized(45_000, 0);

it('restarts quickly, and stays small', async () => {
  let server = await startGatepass();
  try {
    const { project, imageUrl, headers } = await projectScene(server);
    const { cookie } = await signIn('root', server.rootPassword, server);
    const visit = async (url) =>
      expect((await fetch(url, { headers: { cookie }, redirect: 'manual' })).status).toBe(200);
    const [ready, firstPage] = [[], []];
    while (ready.length < ROUNDS) {
      await server.stop();
      const starting = await timed(async () => {
        server = await startGatepass({ dataDir: server.dataDir, port: server.port });
        await visit(`${server.url}/-/readiness`);
      });
      ready.push(starting / 1000);
      firstPage.push((starting + (await timed(() => visit(server.url)))) / 1000);
    }
    state('Ready after a restart, seconds', ready);
    state("The console's first page after a restart, seconds", firstPage);

    for (const page of ['', '/-/settings/repository', '/-/container_registry', '/-/packages'])
      await visit(project.web_url + page);
    await sleep(SETTLING_MS);
    state('Idle after use of the console, with PostgreSQL, MB', [megabytes(server.pid)]);
    state('The same, with shared pages counted in every process, MB', [megabytes(server.pid, 'Rss')]);

    const layer = newLayer(sized(256, 1));
    await pushLayer(imageUrl, headers, layer);
    const transfers = () =>
      Promise.all(
        Array.from({ length: sized(50, 2) }, (_, index) =>
          index % 2
            ? pushLayer(imageUrl, headers, layer)
            : pullLayer(`${imageUrl}/blobs/${layer.digest}`, headers, layer),
        ),
      );
    state('Peak with 25 pushes and 25 pulls of 256 MB at once, MB', [
      await peakMegabytes(server.pid, transfers),
    ]);
  } finally {
    await server.stop();
  }
});
