import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin } from '../support/api';
import { newDatabase } from '../support/database';
import { image, index, partsOf, registryClient } from '../support/oci';
import { FORMATS } from '../support/package-files';
import { packageClient, WRITE } from '../support/packages';
import { gatepass, ROOT_TOKEN, startServer } from '../support/server';
import { startUpstream } from '../support/upstream';
import { queryAt } from '../upgrade/sql';

const ROOT = { username: 'root', token: ROOT_TOKEN };
let server, upstream, root, group, project, registry, top, platform, subject, referrer;

beforeAll(async () => {
  upstream = await startUpstream();
  server = await startServer({
    env: { ...(await newDatabase()).env, GATEPASS_DEPENDENCY_PROXY_UPSTREAM: upstream.url },
  });
  root = admin(server);
  group = await root.group();
  project = await root.project(group);
  registry = registryClient(project.fullPath, ROOT, server);
});
afterAll(() => server?.stop().then(upstream.stop));

const sql = (text) => queryAt(server.settings.DATABASE_URL, text);

async function verify() {
  const { status, stdout, stderr } = await gatepass(['verify'], server.settings);
  return { status, lines: stdout.trim().split('\n'), advice: stderr.trim().split('\n').at(-1) };
}

/** One platform of an index, as a client pulls it. */
async function pullThroughProxy(name) {
  const cached = upstream.publish(`vendor/${name}`, 'v1', index());
  const proxy = registryClient(`${group.fullPath}/dependency_proxy/containers/vendor/${name}`, ROOT, server);
  expect((await proxy.get('manifests/v1')).status).toBe(200);
  for (const { digest, blobs } of partsOf(cached.children[0]))
    expect((await proxy.get(`${blobs ? 'manifests' : 'blobs'}/${digest}`)).status).toBe(200);
  return cached.children[0];
}

it('reports each deletion that the registry permits as that, and nothing of the others', async () => {
  top = await registry.push(index(), 'v1');
  platform = top.children[1];
  subject = await registry.push(image(), 'signed');
  referrer = await registry.push(image({ subject: subject.descriptor }));
  await registry.push(image({ subject: image().descriptor }));
  const { layer } = top.children[0];
  for (const path of [`blobs/${layer.digest}`, `manifests/${platform.digest}`, `manifests/${subject.digest}`])
    expect((await registry.send('DELETE', path)).status).toBe(202);

  const packages = packageClient(project, await root.deployToken(project, { scopes: WRITE }), server);
  for (const type of Object.keys(FORMATS)) await packages.publish(type, 'widget', '1.0.0');
  const { body: versions } = await root.get(`${project.api}/packages`);
  expect(versions).toHaveLength(Object.keys(FORMATS).length);
  for (const { id } of versions) {
    const files = `${project.api}/packages/${id}/package_files`;
    expect((await root.delete(`${files}/${(await root.get(files)).body[0].id}`)).status).toBe(204);
  }
  await pullThroughProxy('purged');
  expect((await root.delete(`${group.api}/dependency_proxy/cache`)).status).toBe(202);
  await pullThroughProxy('partial');

  const { status, lines } = await verify();
  expect([status, lines.pop()]).toEqual([0, expect.stringMatching(/^Nothing is damaged/)]);
  expect(lines.sort()).toEqual(
    [
      `index ${top.digest} .* the manifest ${platform.digest}, which root deleted on .* delete the index`,
      `manifest ${top.children[0].digest} .* the blob ${layer.digest}, which root deleted on .* push the image again`,
      `referrer ${referrer.digest} .* its subject ${subject.digest}, which root deleted`,
    ].map((pattern) => expect.stringMatching(`^Not damage: the ${pattern}`)),
  );
});

it("advises a purge for damage in the proxy's cache, which mends it", async () => {
  await registry.putBlob(top.children[0].layer);
  await registry.putManifest(platform);
  await registry.send('DELETE', `manifests/${referrer.digest}`);
  const hex = (await pullThroughProxy('damaged')).layer.digest.slice(7);
  rmSync(join(server.dataDir, 'blobs/sha256', hex.slice(0, 2), hex));
  expect(await verify()).toEqual({
    status: 1,
    lines: [expect.stringMatching(/dependency proxy of .* is missing/)],
    advice: expect.stringMatching(/^gatepass: Found 1 fault\. Purge/),
  });
  await root.delete(`${group.api}/dependency_proxy/cache`);
  expect(await verify()).toMatchObject({ status: 0, lines: ['Everything is intact.'] });
});

it('calls a row that vanished damage, also one that was once deleted, here or in another image', async () => {
  const other = registryClient(`${project.fullPath}/other`, ROOT, server);
  const [elsewhere, again, unlisted] = [image(), image(), image()];
  await registry.push(elsewhere);
  await other.putBlob(elsewhere.layer);
  await other.send('DELETE', `blobs/${elsewhere.layer.digest}`);
  await registry.putBlob(again.layer);
  await registry.send('DELETE', `blobs/${again.layer.digest}`);
  await registry.push(again);
  await registry.push(unlisted);
  const packages = packageClient(project, await root.deployToken(project, { scopes: WRITE }), server);
  await packages.publish('generic', 'lost', '1.0.0');

  const layers = [top.children[0], elsewhere, again].map(({ layer }) => layer.digest);
  await sql(`DELETE FROM image_blobs WHERE digest IN ('${layers.join("', '")}');
    DELETE FROM image_manifests WHERE digest = '${platform.digest}';
    DELETE FROM package_files WHERE package_id IN (SELECT id FROM packages WHERE name = 'lost');
    SET session_replication_role = replica; DELETE FROM blobs WHERE digest = '${unlisted.layer.digest}'`);

  const { status, lines, advice } = await verify();
  expect([status, advice]).toEqual([1, expect.stringContaining('Found 8 faults. Restore a backup')]);
  expect(lines).toEqual(
    expect.arrayContaining(
      [
        ...layers.map((digest) => `lacks the blob ${digest}`),
        `lacks the manifest ${platform.digest}`,
        'generic package lost 1.0.0',
        'The total of the images bytes',
        'The total of the bytes of the image',
        'The table blobs has lost what 1 row of image_blobs refers to.',
      ].map((text) => expect.stringContaining(text)),
    ),
  );
});
