import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { clone, commit, git, remote } from '../support/git';
import { packageClient } from '../support/packages';
import { mustRun } from '../support/run-program';
import { scratchFolder } from '../support/scratch';

const root = admin();
const KOREAN = '문서/읽어 보기 100%.txt';
let group, project, token, first;

const get = (path, credential = token, headers = {}) =>
  packageClient(undefined, credential).get(`${project.web_url}/-/${path}`, headers);

beforeAll(async () => {
  group = await root.group();
  project = await root.project(await root.group(group));
  token = await root.deployToken(project);
  const { folder } = await clone(remote(project, await root.member(project, 'developer')));
  first = await commit(folder, 'page.html', '<script>alert(1)</script>');
  await git(folder, 'tag', '-a', '-m', 'Tag', 'both');
  await git(folder, 'switch', '-c', 'release/1.0');
  mkdirSync(join(folder, '문서'));
  await commit(folder, KOREAN, '안녕');
  await git(folder, 'branch', 'both');
  await git(folder, 'push', '--quiet', 'origin', 'refs/heads/*:refs/heads/*', 'refs/tags/*:refs/tags/*');
  await git(folder, 'push', 'origin', `${first}:refs/heads/main`);
});

it('serves a file by a ref with slashes and a path outside ASCII, in either spelling', async () => {
  for (const path of [KOREAN, KOREAN.normalize('NFD')])
    expect((await get(`raw/release/1.0/${encodeURI(path)}`)).text).toBe('안녕');
  expect((await get(`raw/both/${encodeURI(KOREAN)}`)).status).toBe(404);
  expect((await get(`raw/both/${encodeURI(KOREAN)}?ref_type=heads`)).text).toBe('안녕');
  for (const ref of [first, first.slice(0, 10), 'HEAD', 'release%2F1.0'])
    expect((await get(`raw/${ref}/page.html`)).status).toBe(200);
});

it('never serves a file as a page', async () => {
  const { headers, text } = await get('raw/main/page.html');
  expect(text).toBe('<script>alert(1)</script>');
  expect(headers).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': expect.stringMatching(/^attachment/),
    'content-security-policy': expect.stringContaining('sandbox'),
    'x-content-type-options': 'nosniff',
  });
  expect((await get('raw/main/page.html', token, { 'if-none-match': headers.etag })).status).toBe(304);
});

it.each([
  ['tar.gz', 'tar -xzf archive'],
  ['tar', 'tar -xf archive'],
  ['zip', 'python3 -X utf8 -m zipfile -e archive .'],
])('serves a %s archive', async (format, unpack) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'archive'), (await get(`archive/release/1.0/app-1.0.${format}`)).bytes);
  await mustRun('sh', ['-c', unpack], { cwd: folder });
  expect(readFileSync(join(folder, 'app-1.0', KOREAN), 'utf8')).toBe('안녕');
});

it('narrows an archive to a path', async () => {
  const { text } = await get(`archive/release/1.0/app.tar?path=${encodeURI('문서')}`);
  expect([text.includes('안녕'), text.includes('page.html')]).toEqual([true, false]);
});

it('reads no ref or path as an option or a revision', async () => {
  const written = join(scratchFolder(), 'written');
  for (const path of [
    `archive/--output=${written}/app.zip`,
    `archive/main/app.zip?path=--output=${written}`,
    'archive/--list/app.zip',
    'archive/main/..%2Fapp.zip',
    'raw/main~1/README.md',
    'raw/main:/README.md',
    'raw/main/README.md%0Amain',
    'raw/main/a%00',
    `raw/release/1.0/${encodeURI('문서')}`,
  ]) {
    expect((await get(path)).status, path).toBe(404);
  }
  expect(existsSync(written)).toBe(false);
});

it.each(['raw/main/README.md', 'archive/main/app.zip'])(
  'gives %s to read_repository in reach, and to nobody else',
  async (path) => {
    const revoked = await root.deployToken(project);
    await root.delete(`${project.api}/deploy_tokens/${revoked.id}`);
    for (const [credential, status] of [
      [token, 200],
      [{ authorization: basic(token.username, token.token) }, 200],
      [await root.deployToken(group), 200],
      [{}, 401],
      [revoked, 401],
      [await root.deployToken(project, { scopes: ['read_registry'] }), 403],
      [await root.member(project, 'guest'), 403],
      [await root.deployToken(await root.project(group)), 404],
    ]) {
      expect((await get(path, credential)).status).toBe(status);
    }
  },
);

it('serves a commit as it is, whatever a pushed replace ref says', async () => {
  const own = await root.project(group);
  const developer = await root.member(own, 'developer');
  const { folder } = await clone(remote(own, developer));
  const [real, stand] = [await commit(folder, 'file', 'real'), await commit(folder, 'file', 'forged')];
  await git(folder, 'push', 'origin', 'main', `${stand}:refs/replace/${real}`);
  const reader = packageClient(undefined, await root.deployToken(own));
  expect((await reader.get(`${own.web_url}/-/raw/${real}/file`)).text).toBe('real');
  expect((await reader.get(`${own.web_url}/-/raw/${real}/file`, { 'if-none-match': '*' })).status).toBe(304);
});

it('puts a tag that was pushed since into an archive that asks for its name', async () => {
  const root = admin();
  const own = await root.project();
  const user = await root.member(own, 'maintainer');
  const { folder: work } = await clone(remote(own, user));
  await commit(work, '.gitattributes', 'version export-subst');
  await commit(work, 'version', '$Format:%D$');
  await git(work, 'push', 'origin', 'main');
  const archive = async () =>
    (
      await fetch(`${own.web_url}/-/archive/main/main.tar`, {
        headers: { authorization: basic(user.username, user.token) },
      })
    ).text();
  expect(await archive()).not.toContain('tag: v9');
  await git(work, 'push', 'origin', 'main:refs/tags/v9');
  expect(await archive()).toContain('tag: v9');
});
