import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { admin, basic } from '../support/api';
import { query } from '../support/database';
import { commit, git, GIT_ENV, newRepository, remote, repositoryFolder } from '../support/git';
import { startGitHost } from '../support/git-host';
import { lfsPointer, writeDangerousCommit, writeFlawedHistory } from '../support/git-objects';
import { packageClient } from '../support/packages';
import { mustRun } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { sharedServer, startServer } from '../support/server';

const ACCOUNT = { auth_user: 'alice', auth_password: 'her secret' };
const HERS = basic('alice', 'her secret');
let server, root, host, storage, forbidden;

beforeAll(async () => {
  [host, storage, forbidden] = await Promise.all([startGitHost(), startGitHost(), startGitHost()]);
  const allowed = [sharedServer(), host, storage].map(({ url }) => new URL(url).host);
  server = await startServer({ env: { GATEPASS_OUTBOUND_ALLOW: allowed.join(), GATEPASS_MAX_BLOB_MB: '1' } });
  root = admin(server);
});

afterAll(() => Promise.all([server, host, storage, forbidden].map(({ stop }) => stop())));

async function scene() {
  const project = await root.project(undefined, { initialize_with_readme: false });
  const token = await root.deployToken(project);
  const folder = await repositoryFolder(project, server);
  const path = `${project.api}/mirror/pull`;
  const settled = () =>
    vi.waitUntil(
      async () => {
        const { body } = await root.get(path);
        return /finished|failed/.test(body.update_status) && body;
      },
      { timeout: 90_000, interval: 200 },
    );
  const { get } = packageClient(undefined, { authorization: basic(token.username, token.token) }, server);
  return {
    project,
    folder,
    url: remote(project, token),
    follow: (url, fields = {}) => root.put(path, { url, ...fields }).then(settled),
    update: () => root.post(path).then(settled),
    refs: () => git(folder, 'for-each-ref', '--format=%(refname)'),
    litter: () => readdirSync(folder, { recursive: true }).filter((name) => /tmp_|\.temp$/.test(name)),
    object: (content) => get(`${project.http_url_to_repo}/gitlab-lfs/objects/${lfsPointer(content).oid}`),
  };
}

async function repositoryPointingTo(...contents) {
  const folder = await newRepository();
  for (const content of contents) await commit(folder, 'model.bin', lfsPointer(content).text);
  return folder;
}

function offerFrom(place, content, download = {}) {
  const path = `/objects/${lfsPointer(content).oid}`;
  place.files.set(path, content);
  return { actions: { download: { href: place.url + path, ...download } } };
}

const sentFor = (place, content) =>
  place.requests
    .filter(({ path }) => path.endsWith(lfsPointer(content).oid))
    .map(({ authorization }) => authorization);

describe.concurrent('a mirror', () => {
  it('has the LFS files of all history for git-lfs, and catches up on those that it lacks', async () => {
    const { project, url, follow, update, object } = await scene();
    const source = await admin().project();
    const [first, second] = [randomBytes(200_000), randomBytes(200_000)];
    const cwd = scratchFolder();
    const env = { ...GIT_ENV, HOME: cwd, GIT_CONFIG_GLOBAL: join(cwd, '.gitconfig') };
    const run = (script) => mustRun('sh', ['-ec', script], { cwd, env });
    writeFileSync(join(cwd, 'first'), first);
    writeFileSync(join(cwd, 'second'), second);
    await run(`git lfs install --skip-repo; git clone ${remote(source, await admin().member(source, 'developer'))} work
      cd work; git lfs track '*.bin'
      for version in first second; do cp ../$version model.bin; git add .; git commit -m $version; done; git push`);

    expect((await follow(remote(source, await admin().deployToken(source)))).last_error).toBeNull();
    await run(`git clone ${url} copy`);
    expect(readFileSync(join(cwd, 'copy/model.bin')).equals(second)).toBe(true);

    await query('DELETE FROM lfs_objects WHERE project_id = $1', [project.id], server);
    expect((await update()).update_status).toBe('finished');
    expect((await object(first)).bytes.equals(first)).toBe(true);
  });

  it('sends its credentials only to its own server, and fetches each object once', async () => {
    const { follow, update, object } = await scene();
    const offers = {
      near: offerFrom(host, 'near'),
      far: offerFrom(storage, 'far'),
      signed: offerFrom(storage, 'signed', { header: { Authorization: 'Signature given' } }),
      later: offerFrom(host, 'later'),
    };
    const folder = await repositoryPointingTo('near', 'far', 'signed');
    const offer = ({ oid }) => Object.entries(offers).find(([content]) => lfsPointer(content).oid === oid)[1];
    expect((await follow(host.serve({ folder, offer }), ACCOUNT)).last_error).toBeNull();
    await commit(folder, 'model.bin', lfsPointer('later').text);
    await update();
    expect([sentFor(host, 'near'), sentFor(storage, 'far'), sentFor(storage, 'signed')]).toEqual([
      [HERS],
      [undefined],
      ['Signature given'],
    ]);
    for (const content of Object.keys(offers)) expect((await object(content)).text).toBe(content);
  });

  it('asks the server that .lfsconfig names, without its credentials', async () => {
    const { follow, object } = await scene();
    const other = host.serve({ offer: () => offerFrom(host, 'configured') });
    const folder = await repositoryPointingTo('configured');
    await commit(folder, '.lfsconfig', `[lfs]\nurl = ${other}/info/lfs\n`);
    await git(folder, 'branch', 'aaa', 'main~');
    await git(folder, 'branch', '--move', 'main', '메인');
    expect((await follow(host.serve({ folder }), ACCOUNT)).last_error).toBeNull();
    expect((await object('configured')).text).toBe('configured');
    expect(host.requests.filter(({ path }) => path.startsWith(new URL(other).pathname))).toMatchObject([
      { authorization: undefined },
    ]);
    expect(sentFor(host, 'configured')).toEqual([undefined]);
  });

  it.for([
    ['lost', () => ({ error: { code: 404, message: 'Gone for good' } }), /does not offer it. Gone for good/],
    ['forged', () => offerFrom(storage, 'FORGED'), /sent other content/],
    ['padded', () => offerFrom(storage, 'padded and more'), /sent other content/],
    ['guarded', () => offerFrom(forbidden, 'guarded'), /not a public address/],
    ['large', () => ({}), /limit of 1 MB/],
  ])(
    'fails for a %s object, and still takes the refs and the other objects',
    async ([name, refuse, reason]) => {
      const { follow, object, refs } = await scene();
      const bad = name === 'large' ? randomBytes(2e6) : name;
      const folder = await repositoryPointingTo('sound', bad);
      const offer = ({ oid }) => (oid === lfsPointer(bad).oid ? refuse() : offerFrom(host, 'sound'));
      const mirror = await follow(host.serve({ folder, offer }));
      expect(mirror).toMatchObject({ update_status: 'failed', last_error: expect.stringMatching(reason) });
      expect(mirror.last_error).toContain(`1 could not be fetched, such as ${lfsPointer(bad).oid}`);
      expect([await refs(), (await object('sound')).status, (await object(bad)).status]).toEqual([
        'refs/heads/main',
        200,
        404,
      ]);
      expect(forbidden.requests).toEqual([]);
    },
  );

  it('finishes though an object of old history is lost, and fails once a tag needs it', async () => {
    const { follow, update } = await scene();
    const folder = await repositoryPointingTo('forgotten', 'present');
    const offer = ({ oid }) => (oid === lfsPointer('present').oid ? offerFrom(host, 'present') : {});
    expect((await follow(host.serve({ folder, offer }))).update_status).toBe('finished');
    await git(folder, 'tag', '--annotate', '--message=old', 'v1', 'main~');
    expect((await update()).last_error).toContain(lfsPointer('forgotten').oid);
  });

  it('takes flawed history, and leaves out and drops ambiguous refs', async () => {
    const { project, folder: here, follow, update, refs } = await scene();
    const folder = await newRepository();
    const tip = writeFlawedHistory(folder);
    for (const ref of ['heads/develop', 'heads/HEAD', `tags/${tip}`, 'heads/refs/heads/develop'])
      await git(folder, 'update-ref', `refs/${ref}`, tip);
    await git(folder, 'symbolic-ref', 'HEAD', 'refs/heads/HEAD');
    expect((await follow(host.serve({ folder }))).last_error).toBeNull();
    expect((await root.get(project.api)).body.default_branch).toBe('develop');
    for (const name of ['HEAD', 'refs/heads/develop'])
      await git(here, 'update-ref', `refs/heads/${name}`, tip);
    expect((await update()).last_error).toBeNull();
    expect(await refs()).toBe(`refs/gatepass/dropped/${tip}\nrefs/heads/develop`);
  });

  it.for(['smart', 'dumb'])(
    'refuses a dangerous tree from a %s server, and keeps nothing of it',
    async (protocol) => {
      const { folder: here, follow, refs, litter } = await scene();
      const folder = await newRepository();
      await git(folder, 'update-ref', 'refs/heads/main', writeDangerousCommit(folder, 'hasDotgit'));
      await git(folder, 'update-server-info');
      const { last_error } = await follow(host.serve({ folder, isDumb: protocol === 'dumb' }));
      expect(last_error).toContain('hasDotgit');
      expect(last_error).not.toContain(server.dataDir);
      expect([await refs(), litter(), await git(here, 'count-objects')]).toEqual([
        '',
        [],
        '0 objects, 0 kilobytes',
      ]);
    },
  );

  it('names the hash algorithm of a SHA-256 remote', async () => {
    const folder = scratchFolder();
    await git(folder, 'init', '--object-format=sha256');
    await commit(folder, 'file', 'text');
    expect((await (await scene()).follow(host.serve({ folder }))).last_error).toContain('SHA-256');
  });
});
