import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { admin } from '../support/api';
import { containerClients, creds } from '../support/container-clients';
import { startDaemon } from '../support/daemon';
import { index, layoutHolds, layoutOf, PUSH } from '../support/oci';
import { scratchFolder } from '../support/scratch';
import { freePort, withServer } from '../support/server';

it('pulls through from docker-registry with real clients, and goes on when it is gone', async () => {
  const [port, folder, top] = [await freePort(), scratchFolder(), index()];
  const { skopeo, podman, docker } = containerClients();
  const settings = {
    version: '0.1',
    storage: { filesystem: { rootdirectory: folder } },
    http: { addr: `127.0.0.1:${port}` },
  };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(settings));
  const stopUpstream = await startDaemon('docker-registry', ['serve', join(folder, 'config.yml')], port);
  onTestFinished(stopUpstream);
  await skopeo(
    'copy',
    '--all',
    '--dest-tls-verify=false',
    layoutOf(top),
    `docker://127.0.0.1:${port}/library/alpine:3`,
  );

  await withServer(
    { env: { GATEPASS_DEPENDENCY_PROXY_UPSTREAM: `http://127.0.0.1:${port}/` } },
    async (server) => {
      const root = admin(server);
      const group = await root.group();
      const host = `localhost:${server.port}`;
      const address = `${host}/${group.fullPath}/dependency_proxy/containers/alpine:3`;
      const token = await root.deployToken(group, { scopes: ['read_virtual_registry'] });
      const copy = (credential, target) =>
        skopeo(
          'copy',
          '--all',
          '--src-tls-verify=false',
          `--src-creds=${creds(credential)}`,
          `docker://${address}`,
          `oci:${target}`,
        );

      for (const upstream of ['up', 'down']) {
        const target = scratchFolder();
        expect(await copy(token, target), upstream).toMatchObject({ status: 0 });
        expect(layoutHolds(target, top)).toBe(true);
        await stopUpstream();
      }
      expect(await podman(['pull', '--tls-verify=false', `--creds=${creds(token)}`, address])).toMatchObject({
        status: 0,
      });
      expect(
        await docker(['login', host, '-u', token.username, '--password-stdin'], token.token),
      ).toMatchObject({ status: 0 });
      expect(
        JSON.parse((await docker(['manifest', 'inspect', '--insecure', address])).stdout).manifests,
      ).toHaveLength(2);

      const projectToken = await root.deployToken(await root.project(group), { scopes: PUSH });
      expect((await copy(projectToken, scratchFolder())).stderr).toContain('needs a group token');
    },
  );
});
