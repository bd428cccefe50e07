import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { form, FORMATS, hex, tarball } from '../support/package-files';
import { packageScene, snippetsFor, workplace } from '../support/packages';

it('curl uploads a chart, and helm finds it and builds a dependency on it', async () => {
  const { project, registry, writer, reader } = await packageScene();
  const author = workplace({
    'lib/Chart.yaml':
      'apiVersion: v2\nname: lib\nversion: 1.2.3+build\nappVersion: "1.10"\ndescription: "설명: #1 \\u0085"\nannotations:\n  "on": "yes"\n',
  });
  await author.run(
    `helm package lib; mv lib-*.tgz CHART.tgz; ${snippetsFor('helm', writer, project).publish}`,
  );

  const consumer = workplace({
    'app/Chart.yaml': `apiVersion: v2\nname: app\nversion: 1.0.0\ndependencies:\n  - { name: lib, version: ^1, repository: "${registry.base}/helm/stable" }\n`,
  });
  await consumer.run(snippetsFor('helm', reader, project).setUp);
  expect(JSON.parse(await consumer.run('helm search repo lib -o json'))).toMatchObject([
    { name: 'gatepass/lib', version: '1.2.3+build', app_version: '1.10' },
  ]);
  expect(await consumer.run('helm dependency update app; ls app/charts')).toContain('lib-1.2.3+build.tgz');
});

it('keeps channels apart, and serves the newest upload of a version in each', async () => {
  const { registry } = await packageScene();
  const charts = await Promise.all(
    ['first', 'second', 'beta'].map((mark) => FORMATS.helm.make('lib', '1.0.0', { 'lib/mark': mark })),
  );
  for (const [index, channel] of ['stable', 'stable', 'beta'].entries())
    await registry.send('POST', `helm/api/${channel}/charts`, form('chart', 'x.tgz', charts[index]));
  const entries = async (channel) => parse((await registry.get(`helm/${channel}/index.yaml`)).text).entries;
  expect(await entries('stable')).toMatchObject({
    lib: [{ digest: hex('sha256', charts[1]), urls: ['charts/lib-1.0.0.tgz'] }],
  });
  expect(await entries('unused')).toEqual({});
  expect((await registry.get('helm/beta/charts/lib-1.0.0.tgz')).bytes).toEqual(charts[2]);
});

it('curl uploads and downloads a generic file', async () => {
  const { project, writer, reader } = await packageScene();
  await workplace({ FILE: 'content' }).run(snippetsFor('generic', writer, project).publish);
  expect(await workplace().run(`${snippetsFor('generic', reader, project).install} --silent; cat FILE`)).toBe(
    'content',
  );
});

it('serves generic files from subfolders, in ranges, the newest of a name', async () => {
  const { root, project, registry } = await packageScene();
  const path = 'generic/tools/1.0/linux/amd64/page.html';
  expect((await registry.send('PUT', path, 'old')).json).toEqual({ message: '201 Created' });
  const { json } = await registry.send('PUT', `${path}?select=package_file&status=hidden`, '0123456789');
  expect(json).toMatchObject({
    file_name: 'linux%2Famd64%2Fpage.html',
    size: 10,
    file_sha256: hex('sha256', '0123456789'),
  });
  expect(
    await registry.get('generic/tools/1.0/linux%2Famd64%2Fpage.html', { range: 'bytes=2-4' }),
  ).toMatchObject({ status: 206, text: '234' });
  expect((await registry.send('HEAD', path)).headers).toMatchObject({
    'content-length': '10',
    'x-checksum-sha256': json.file_sha256,
  });
  expect([
    (await root.get(`${project.api}/packages`)).body.length,
    (await root.get(`${project.api}/packages?status=hidden`)).body.length,
  ]).toEqual([0, 1]);
});

it('helm reads an index with odd charts in it, none of which share a URL', async () => {
  const { registry, reader } = await packageScene();
  const odd = await tarball({ 'odd/Chart.yaml': 'name: odd\rversion: 1.2\rannotations: {"<<": "x"}\r' });
  expect((await registry.publish('helm', 'odd', '1.2', odd)).status).toBe(201);
  expect((await registry.publish('helm', 'app', '1.0.0-2.0.0')).status).toBe(201);
  expect((await registry.publish('helm', 'app-1.0.0', '2.0.0')).error).toMatch(/already exists/);
  const add = `helm repo add r ${registry.base}/helm/stable --username t --password ${reader.token}`;
  expect(await workplace().run(`${add}; helm search repo odd`)).toMatch(/r\/odd\s+1\.2/);
});
