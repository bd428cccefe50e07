import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { packageClient, packageScene, snippetsFor, workplace } from '../support/packages';

it('npm publishes, tags, deprecates, and installs with a dependency from a project, a group and the instance', async () => {
  const { root, group, project, registry, writer, reader, groupReader } = await packageScene();
  const [app, lib] = [`@${group.path}/app`, `@${group.path}/lib`];
  const author = workplace({
    'lib/package.json': `\uFEFF${JSON.stringify({ name: lib, version: '1.0.0', description: '라이브러리' })}\r\n`,
    'lib/index.js': 'module.exports = 42',
    'app/package.json': JSON.stringify({ name: app, version: '1.0.0', dependencies: { [lib]: '^1' } }),
    'app/index.js': `module.exports = require('${lib}')`,
  });
  const { setUp, publish } = snippetsFor('npm', writer, project);
  await author.run(
    `${setUp}; cd lib; ${publish}; cd ../app; ${publish}; npm version 2.0.0-beta.1; ${publish} --tag next`,
  );
  expect(await author.fails(`cd lib; ${publish} --force`)).toContain('Package already exists');
  await author.run(
    `npm dist-tag add ${app}@1.0.0 stable; npm dist-tag rm ${app} next; npm deprecate ${lib}@1 'Use something else'`,
  );
  expect((await registry.get(`npm/-/package/${app}/dist-tags`)).json).toEqual({
    latest: '1.0.0',
    stable: '1.0.0',
  });

  const groupSetUp = snippetsFor('npm', groupReader, group, project).setUp;
  for (const commands of [
    snippetsFor('npm', reader, project).setUp,
    groupSetUp,
    groupSetUp.replaceAll(`/groups/${group.id}/-`, ''),
  ]) {
    const consumer = workplace({ 'use/package.json': '{}' });
    expect(
      await consumer.run(`${commands}; cd use; npm install ${app}@stable; node -p "require('${app}')"`),
    ).toMatch(/^42\n[^]*Use something else/m);
    expect(
      JSON.parse(readFileSync(join(consumer.folder, 'use/package-lock.json'), 'utf8')).packages[
        `node_modules/${lib}`
      ].integrity,
    ).toMatch(/^sha512-/);
  }

  await author.run(`npm deprecate ${lib}@1 ''`);
  expect((await registry.get(`npm/${lib}`)).json.versions['1.0.0']).not.toHaveProperty('deprecated');
  await root.delete(`${project.api}/deploy_tokens/${writer.id}`);
  await author.fails(`npm view ${app}`);
});

it('finds a scoped name however its slash is encoded, and a tarball by either kind of URL', async () => {
  const { registry } = await packageScene();
  const { file } = await registry.publish('npm', '@acme/widget', '1.0.0');
  for (const name of ['@acme/widget', '@acme%2fwidget', '%40acme%2Fwidget']) {
    expect((await registry.get(`npm/${name}`)).json.name).toBe('@acme/widget');
    for (const tarball of ['widget', name])
      expect((await registry.get(`npm/${name}/-/${tarball}-1.0.0.tgz`)).bytes).toEqual(file);
  }
});

it("changes tags through a group's endpoint by the rights on the project, and keeps deprecating from Developers", async () => {
  const { root, group, project, registry, writer, groupReader } = await packageScene();
  await registry.publish('npm', 'widget', '1.0.0');
  const tag = (credential, name = 'next', version = '1.0.0') =>
    packageClient(group, credential).send(
      'PUT',
      `npm/-/package/widget/dist-tags/${name}`,
      JSON.stringify(version),
    );
  const statuses = [
    await tag(groupReader),
    await tag(writer, 'next', '9.0.0'),
    await tag(writer, '1.x'),
    await tag(writer),
  ].map(({ status }) => status);
  expect(statuses).toEqual([403, 404, 400, 204]);

  const document = JSON.stringify({ name: 'widget', versions: { '1.0.0': { deprecated: 'No' } } });
  for (const [role, status] of [
    ['developer', 403],
    ['maintainer', 200],
  ]) {
    expect(
      (await packageClient(project, await root.member(project, role)).send('PUT', 'npm/widget', document))
        .status,
    ).toBe(status);
  }
});

it("gives a group's tag to the version that it was set on last", async () => {
  const { root, group, registry } = await packageScene();
  const writer = await root.deployToken(group, { scopes: ['write_package_registry'] });
  const whole = packageClient(group, writer);
  const latest = async () => (await whole.get('npm/shared')).json['dist-tags'].latest;
  await registry.publish('npm', 'shared', '1.0.0');
  await packageClient(await root.project(group), writer).publish('npm', 'shared', '0.0.1');
  expect(await latest()).toBe('0.0.1');
  await whole.send('PUT', 'npm/-/package/shared/dist-tags/latest', '"1.0.0"');
  expect(await latest()).toBe('1.0.0');
});
