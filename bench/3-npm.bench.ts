import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { hex, npmDocument, tarball } from '../e2e/support/package-files';
import { projectScene, startGatepass } from './support/gatepass';
import { load } from './support/load';
import { startVerdaccio } from './support/peers';
import { alternate, compare } from './support/report';
import { sized } from './support/size';

const VERSIONS = sized(200, 3);

const MANIFEST = {
  description: 'A package for the benchmark',
  main: 'index.js',
  license: 'MIT',
  scripts: { test: 'node --test' },
  dependencies: Object.fromEntries(
    Array.from({ length: 10 }, (_, index) => [`dependency-${index}`, `^${index}.0.0`]),
  ),
};

it('serves a package with 200 versions', async () => {
  const [server, verdaccio] = await Promise.all([startGatepass(), startVerdaccio()]);
  try {
    const { project, token } = await projectScene(server);
    const registries = {
      ours: {
        url: `http://127.0.0.1:${server.port}/api/v4${project.api}/packages/npm/widget`,
        authorization: `Bearer ${token.token}`,
      },
      peer: { url: `${verdaccio.url}/widget`, authorization: '' },
    };
    const headersOf = ({ authorization }) => ({
      'content-type': 'application/json',
      accept: 'application/json',
      ...(authorization && { authorization }),
    });
    let archive;
    for (let minor = 0; minor < VERSIONS; minor++) {
      const version = `1.${minor}.0`;
      archive = await tarball({
        'package/package.json': JSON.stringify({ name: 'widget', version, ...MANIFEST }),
        'package/data': randomBytes(50_000),
      });
      for (const registry of Object.values(registries)) {
        const body = npmDocument('widget', version, archive, {
          ...MANIFEST,
          dist: { shasum: hex('sha1', archive), tarball: `${registry.url}/-/widget-${version}.tgz` },
        });
        expect((await fetch(registry.url, { method: 'PUT', body, headers: headersOf(registry) })).ok).toBe(
          true,
        );
      }
    }

    const contenders = {};
    for (const [name, registry] of Object.entries(registries)) {
      const { url, authorization } = registry;
      contenders[name] = async () => {
        const expected = await (await fetch(url, { headers: headersOf(registry) })).text();
        const { versions } = JSON.parse(expected);
        expect(Object.keys(versions)).toHaveLength(VERSIONS);
        const metadata = await load({
          url,
          expected,
          accept: 'application/json',
          authorizations: [authorization],
        });
        const file = await load({
          url: versions[`1.${VERSIONS - 1}.0`].dist.tarball,
          expected: archive,
          authorizations: [authorization],
        });
        return { metadata: metadata.rate, file: file.rate };
      };
    }
    const { ours, peer } = await alternate(contenders);
    compare('npm metadata of 200 versions, requests/s', ours.metadata, 'Verdaccio', peer.metadata);
    compare('Its 50 KB tarball, requests/s', ours.file, 'Verdaccio', peer.file);
  } finally {
    await Promise.all([server.stop(), verdaccio.stop()]);
  }
});
