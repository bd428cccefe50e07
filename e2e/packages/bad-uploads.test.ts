import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { beforeAll, describe, expect, it } from 'vitest';
import { isStored } from '../support/garbage';
import { digestOf } from '../support/oci';
import { form, FORMATS, npmDocument, nuspec, tarball, zip } from '../support/package-files';
import { packageScene } from '../support/packages';
import { mustRun } from '../support/run-program';
import { sharedServer } from '../support/server';

let root, project, registry, writer;
beforeAll(async () => {
  ({ root, project, registry, writer } = await packageScene());
});

async function expectRefused(type, bytes, message, status = 400) {
  expect(await registry.publish(type, 'bad', '1.0.0', bytes)).toMatchObject({
    status,
    error: expect.stringMatching(message),
  });
  expect(isStored(sharedServer(), { digest: digestOf(bytes) })).toBe(false);
  expect((await root.get(`${project.api}/packages?package_name=bad`)).body).toEqual([]);
}

/** The zip library will not write such a path, so it is put in afterwards. */
function renamed(archive, from, to) {
  return Buffer.from(archive.toString('latin1').replaceAll(from, to), 'latin1');
}

describe.each([
  ['nuget', 'zip'],
  ['pypi', 'zip'],
  ['npm', 'tar'],
  ['helm', 'tar'],
])('%s', (type, container) => {
  const withFiles = (files) => FORMATS[type].make('bad', '1.0.0', files);

  it('refuses what is no archive, is cut short, is damaged or has no manifest', async () => {
    const whole = await withFiles({ 'package/data': randomBytes(5000) });
    const damaged = Buffer.from(whole).fill(1, 2500, 2510);
    for (const bytes of [Buffer.from('not an archive'), whole.subarray(0, -30), damaged])
      await expectRefused(type, bytes, /not a valid/);
    await expectRefused(type, await (container === 'zip' ? zip : tarball)({ other: 'text' }), /has no/);
  });

  it('refuses a bomb', async () => {
    await expectRefused(
      type,
      await withFiles({ 'package/zeros': Buffer.alloc(80e6) }),
      /unpacks to more than/,
    );
  });

  it('refuses a path that climbs out', async () => {
    if (container === 'zip')
      return expectRefused(
        type,
        renamed(await withFiles({ 'xx/outside': '' }), 'xx/outside', '../outside'),
        /\.\.\/outside/,
      );
    for (const files of [
      { 'package/../../outside': '' },
      { '/outside': '' },
      { 'package/link': { link: '../../outside' } },
      { 'package/d/up': { link: '../..' }, 'package/d/up/out': { link: '../..' } },
      { 'package/up': { link: '..' }, 'package/out': { link: 'up/..' } },
    ]) {
      await expectRefused(type, await withFiles(files), /climbs out/);
    }
  });
});

it.each([
  ['nuget', 409],
  ['npm', 403],
  ['pypi', 400],
])('lets one of several %s publishes of a version win, and gives the rest %i', async (type, status) => {
  const files = await Promise.all(
    [1, 2, 3, 4].map((n) => FORMATS[type].make('raced', '1.0.0', { 'package/n': String(n) })),
  );
  const results = await Promise.all(files.map((bytes) => registry.publish(type, 'raced', '1.0.0', bytes)));
  const [winner, ...losers] = results.toSorted((a, b) => a.status - b.status);
  expect(losers.map((loser) => [loser.status, loser.error])).toEqual(
    losers.map(() => [status, expect.stringContaining('already exists')]),
  );
  expect((await registry.get(winner.path)).bytes).toEqual(winner.file);
});

it('refuses entities in XML and aliases that explode in YAML', async () => {
  const entities = '<!DOCTYPE package [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;">]>';
  await expectRefused(
    'nuget',
    await zip({ 'bad.nuspec': nuspec('bad', '1.0.0', '<tags>&b;</tags>').replace('?>', `?>${entities}`) }),
    /DOCTYPE/,
  );
  await expectRefused(
    'nuget',
    await zip({ 'bad.nuspec': nuspec('bad', '1.0.0', ' '.repeat(2e6)) }),
    /\.nuspec is larger/,
    413,
  );
  expect(
    (await registry.send('PUT', 'maven/a/b/maven-metadata.xml', `${entities}<metadata/>`)).error,
  ).toMatch(/DOCTYPE/);
  const levels = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);
  await expectRefused(
    'helm',
    await tarball({ 'bad/Chart.yaml': ['name: bad', 'version: 1.0.0', 'a0: &a0 x', ...levels].join('\n') }),
    /not valid YAML/,
  );
});

it('refuses manifests that would be slow to parse', async () => {
  const times = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join('');
  for (const [extra, cause] of [
    [times(20_000, (n) => `<a xmlns:n${n}="u">`), /nested/],
    [`<a ${times(50_000, (n) => `a${n}="" `)}/>`, /a tag of more than/],
    [times(300, (n) => `<a xmlns:n${n}="u"/>`), /namespace/],
    ['<a/>'.repeat(30_000), /25000 tags/],
  ]) {
    await expectRefused('nuget', await zip({ 'bad.nuspec': nuspec('bad', '1.0.0', extra) }), cause);
  }
  for (const rest of ['['.repeat(200_000), times(11_000, (n) => `\n- &a${n} v\n- *a${n}`)])
    await expectRefused('helm', await tarball({ 'bad/Chart.yaml': `x: ${rest}` }), /tokens/);
  expect((await registry.send('PUT', 'npm/bad', `[${'{},'.repeat(300_000)}{}]`)).error).toMatch(/values/);
  const commented = await zip({ 'a.nuspec': nuspec('commented', '1.0.0', '<!-- <!DOCTYPE x> -->') });
  expect((await registry.publish('nuget', 'commented', '1.0.0', commented)).status).toBe(201);
});

it('refuses a version that would keep clients from the good ones', async () => {
  for (const [group, cause] of [
    ['<group targetFramework="portable-net45+win8-x"/>', /target framework/],
    ['<group><dependency id="a" version="[1.0"/></group>', /not a version or a range/],
  ]) {
    await expectRefused(
      'nuget',
      await zip({ 'bad.nuspec': nuspec('bad', '1.0.0', `<dependencies>${group}</dependencies>`) }),
      cause,
    );
  }
  await expectRefused(
    'helm',
    await tarball({ 'bad/Chart.yaml': 'name: bad\nversion: 1.0.0\ndescription: "x\\ud83d"' }),
    /description/,
  );
  expect((await registry.get("nuget/v2/FindPackagesById()?id='%00'")).status).toBe(200);
});

it('refuses a file over the limit, and serves the next request', async () => {
  await expectRefused(
    'helm',
    await FORMATS.helm.make('bad', '1.0.0', { 'bad/large': randomBytes(6e6) }),
    /limit of 5 MB/,
    413,
  );
  expect((await registry.publish('helm', 'fine', '1.0.0')).status).toBe(201);
});

it('refuses a file that is not what its request says', async () => {
  for (const type of ['npm', 'pypi'])
    await expectRefused(type, await FORMATS[type].make('other', '1.0.0'), /is not that of bad/);
  const [archive, built] = [await FORMATS.npm.make('bad', '1.0.0'), await FORMATS.pypi.make('bad', '1.0.0')];
  const fields = { name: 'bad', version: '1.0.0' };
  for (const [request, message] of [
    [
      ['PUT', 'npm/bad', npmDocument('bad', '1.0.0', archive, { dist: { shasum: '0'.repeat(40) } })],
      /checksum/,
    ],
    [['PUT', 'npm/another', npmDocument('bad', '1.0.0', archive)], /not that of another/],
    [['PUT', 'npm/bad', '{"name":'], /not valid JSON/],
    [
      [
        'POST',
        'pypi',
        form('content', 'bad-1.0.0-py3-none-any.whl', built, { ...fields, sha256_digest: '0'.repeat(64) }),
      ],
      /sha256_digest/,
    ],
    [['POST', 'pypi', form('content', '../bad-1.0.0-py3-none-any.whl', built, fields)], /file name/],
    [
      ['POST', 'pypi', form('other', 'bad-1.0.0-py3-none-any.whl', built, fields)],
      /no file in the field "content"/,
    ],
    [['PUT', 'nuget', 'no form'], /multipart/],
    [
      [
        'PUT',
        'nuget',
        '--b\r\nContent-Disposition: form-data; name="package"; filename="p"\r\n\r\ncut off',
        { 'content-type': 'multipart/form-data; boundary=b' },
      ],
      /multipart/,
    ],
  ]) {
    expect(await registry.send(...request)).toMatchObject({
      status: 400,
      error: expect.stringMatching(message),
    });
  }
});

it.each([
  'generic/a/1/../../b/2/file',
  'generic/a/1/%2e%2e/2/file',
  'generic/a/1/..%2Ffile',
  'generic/a/1/a%20b',
  'generic/a/1/a%00',
  'maven/a/..%2F/1/a.jar',
])('refuses the path %s', async (path) => {
  const options = [
    '-s',
    '--path-as-is',
    '-o',
    '/dev/null',
    '-w',
    '%{http_code}',
    '-X',
    'PUT',
    '-d',
    'x',
    '-H',
    `Deploy-Token: ${writer.token}`,
  ];
  expect(await mustRun('curl', [...options, `${registry.base}/${path}`])).toBe('400');
});

it('publishes nothing of an upload that is cut off', async () => {
  const cut = Readable.from(
    (async function* () {
      yield randomBytes(200_000);
      throw new Error('cut');
    })(),
  );
  await expect(registry.send('PUT', 'generic/cut/1/file', cut)).rejects.toThrow();
  expect((await registry.get('generic/cut/1/file')).status).toBe(404);
});
