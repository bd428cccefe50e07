import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { mavenFiles, mavenPlugin } from '../support/package-clients';
import { hex } from '../support/package-files';
import { packageClient, packageScene, snippetsFor, workplace, WRITE } from '../support/packages';

const dependency = (artifact, version) =>
  `<dependency><groupId>com.example</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
const pom = (artifact, version, dependencies = '') =>
  `<project><modelVersion>4.0.0</modelVersion><groupId>com.example</groupId><artifactId>${artifact}</artifactId><version>${version}</version><dependencies>${dependencies}</dependencies></project>`;

const maven = (settings, files) => workplace({ ...mavenFiles(settings), ...files });

it('mvn deploys a release and snapshots, and resolves them with a dependency from a group', async () => {
  const { group, project, registry, writer, reader, groupReader } = await packageScene();
  const author = maven(snippetsFor('maven', writer, project).settingsXml, {
    'lib.pom': pom('lib', '1.0'),
    'app.pom': pom('app', '2.0-SNAPSHOT', dependency('lib', '[1.0,2.0)')),
  });
  const deploy = (artifact, content) =>
    `echo ${content} > file.jar; mvn ${mavenPlugin('deploy')}:deploy-file -Dfile=file.jar -DpomFile=${artifact}.pom -DrepositoryId=gatepass -Durl=${registry.base}/maven`;
  await author.run([deploy('lib', 'release'), deploy('app', 'first'), deploy('app', 'second')].join('; '));
  expect(
    await author.fails(`sed -i s/${writer.token}/${reader.token}/ settings.xml; ${deploy('lib', 'refused')}`),
  ).toContain('write_package_registry');

  const consumer = maven(snippetsFor('maven', groupReader, group, project).settingsXml, {
    'pom.xml': pom('consumer', '1', dependency('app', '2.0-SNAPSHOT')),
  });
  await consumer.run(`mvn ${mavenPlugin('dependency')}:resolve`);
  const resolved = (path) => readFileSync(join(consumer.folder, 'repository/com/example', path), 'utf8');
  expect([resolved('app/2.0-SNAPSHOT/app-2.0-SNAPSHOT.jar'), resolved('lib/1.0/lib-1.0.jar')]).toEqual([
    'second\n',
    'release\n',
  ]);
});

it('computes checksums, and compares those that a client sends', async () => {
  const { registry } = await packageScene();
  const { path, file } = await registry.publish('maven', 'lib', '1.0');
  for (const algorithm of ['md5', 'sha1', 'sha256', 'sha512']) {
    expect((await registry.get(`${path}.${algorithm}`)).text).toBe(hex(algorithm, file));
    expect(
      (
        await registry.send(
          'PUT',
          `${path}.${algorithm}`,
          `${hex(algorithm, file).toUpperCase()}  lib.jar\r\n`,
        )
      ).status,
    ).toBe(algorithm === 'sha1' ? 204 : 200);
    expect((await registry.send('PUT', `${path}.${algorithm}`, hex(algorithm, 'other'))).status).toBe(409);
  }
});

it("serves a client's list of versions while it is right, and otherwise a true one", async () => {
  const { root, group, project, registry, groupReader } = await packageScene();
  const path = 'maven/com/example/lib/maven-metadata.xml';
  const own =
    '<metadata><versioning><versions><version>1.0</version><version>2.0</version></versions></versioning></metadata>';
  const listed = async (client) =>
    [...(await client.get(path)).text.matchAll(/<version>(.*?)</g)].map(([, version]) => version);
  for (const version of ['1.0', '2.0']) await registry.publish('maven', 'lib', version);
  await registry.send('PUT', path, own);
  expect((await registry.get(path)).text).toBe(own);

  const other = await root.project(group);
  await packageClient(other, await root.deployToken(other, { scopes: WRITE })).publish('maven', 'lib', '3.0');
  expect(await listed(packageClient(group, groupReader))).toEqual(['1.0', '2.0', '3.0']);

  const [first, second] = (await root.get(`${project.api}/packages`)).body;
  await root.delete(`${project.api}/packages/${second.id}`);
  expect(await listed(registry)).toEqual(['1.0']);
  expect((await registry.get(`${path}.sha1`)).text).toBe(hex('sha1', (await registry.get(path)).bytes));
  await root.delete(`${project.api}/packages/${first.id}`);
  expect((await registry.get(path)).status).toBe(404);
});
