import { Gitlab } from '@gitbeaker/rest';
import { expect, it } from 'vitest';
import { admin, PASSWORD } from '../support/api';
import { query } from '../support/database';
import { collectGarbage, isStored } from '../support/garbage';
import { digestOf } from '../support/oci';
import { hex } from '../support/package-files';
import { packageClient, packageScene, WRITE } from '../support/packages';
import { ROOT_TOKEN, sharedServer, withServer } from '../support/server';
import { refOf, replayAction, signIn } from '../support/session';

it("lists, shows and deletes packages with GitLab's routes and client", async () => {
  const { root, group, project, registry, writer } = await packageScene();
  const nested = await root.project(await root.group(group));
  const developer = await root.member(group, 'developer');
  const { file, path } = await registry.publish('npm', 'widget', '1.0.0');
  await registry.publish('npm', 'widget', '1.1.0');
  await packageClient(nested, developer).publish('generic', 'tools', '1');
  await registry.get(path);

  const { Packages } = new Gitlab({ host: sharedServer().url, token: ROOT_TOKEN });
  const names = async (options) =>
    (await Packages.all({ groupId: group.id, ...options })).map(({ name, version }) => `${name} ${version}`);
  expect(await names({ perPage: 2, orderBy: 'name' })).toEqual(['tools 1', 'widget 1.0.0', 'widget 1.1.0']);
  expect(await names({ excludeSubgroups: true, sort: 'desc' })).toEqual(['widget 1.1.0', 'widget 1.0.0']);
  expect(await names({ packageType: 'generic', packageName: 'OOL' })).toEqual(['tools 1']);
  expect(await Packages.all({ projectId: nested.id })).toMatchObject([{ creator_id: developer.id }]);

  const [{ id }] = await Packages.all({ projectId: project.id });
  expect(await Packages.show(project.id, id)).toMatchObject({
    package_type: 'npm',
    status: 'default',
    last_downloaded_at: expect.any(String),
    creator_id: null,
    publisher: { kind: 'deploy-token', id: writer.id, name: writer.name },
    versions: [{ version: '1.1.0', tags: [{ name: 'latest' }] }],
  });
  const [stored] = await Packages.allFiles(project.id, id);
  expect(stored).toMatchObject({ file_name: 'widget-1.0.0.tgz', file_sha1: hex('sha1', file) });
  expect(
    (
      await packageClient(project, { 'Private-Token': ROOT_TOKEN }).get(
        `${id}/package_files/${stored.id}/download`,
      )
    ).bytes,
  ).toEqual(file);

  expect((await root.get(`${nested.api}/packages/${id}`)).status).toBe(404);
  expect((await root.delete(`${nested.api}/packages/${id}`)).status).toBe(404);
  await Packages.removeFile(project.id, id, stored.id);
  expect((await root.get(`${project.api}/packages/${id}`)).status).toBe(404);
  expect((await registry.publish('npm', 'widget', '1.0.0')).status).toBe(200);
});

it.each([
  ['guest', 403, false],
  ['developer', 200, false],
  ['maintainer', 200, true],
])('a %s lists with %i, and deletes: %s', async (role, listing, deletes) => {
  const { root, project, registry } = await packageScene();
  for (const version of ['1', '2']) await registry.publish('generic', 'tools', version);
  const [first, second] = (await root.get(`${project.api}/packages`)).body;
  const { client, username } = await root.member(project, role);
  expect((await client.get(`${project.api}/packages`)).status).toBe(listing);
  expect((await client.delete(`${project.api}/packages/${first.id}`)).status).toBe(deletes ? 204 : 403);
  expect(
    (
      await replayAction((await signIn(username, PASSWORD)).cookie, 'deletePackageAction', [
        refOf(project),
        second.id,
      ])
    ).ok,
  ).toBe(deletes);
  expect((await root.get(`${project.api}/packages`)).body).toHaveLength(deletes ? 0 : 2);
});

it("collects a deleted package's file once it has left the trash, and no other", () =>
  withServer({}, async (server) => {
    const root = admin(server);
    const project = await root.project();
    const registry = packageClient(project, await root.deployToken(project, { scopes: WRITE }), server);
    const files = [
      await registry.publish('generic', 'gone', '1'),
      await registry.publish('generic', 'kept', '1'),
    ];
    await root.delete(`${project.api}/packages/${(await root.get(`${project.api}/packages`)).body[0].id}`);
    await query("UPDATE blobs SET touched_at = '2020-01-01'", [], server);
    const stored = () => files.map(({ file }) => isStored(server, { digest: digestOf(file) }));
    await collectGarbage(server);
    expect(stored()).toEqual([true, true]);
    await query("UPDATE trash_items SET deleted_at = now() - interval '8 days'", [], server);
    await collectGarbage(server);
    expect(stored()).toEqual([false, true]);
  }));
