import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { pktLine } from '@/platform/git/pkt-line';
import { basic } from '../support/api';
import { clone, commit, git, remote, repositoryFolder, tryGit } from '../support/git';
import { unique } from '../support/scratch';
import { artifact, releaseScene } from './scene';

async function scene(groupFields = {}) {
  const made = await releaseScene(groupFields);
  const { root, project } = made;
  const [developer, maintainer] = [
    await root.member(project, 'developer'),
    await root.member(project, 'maintainer'),
  ];
  const { folder } = await clone(remote(project, developer));
  const push = async (who, ...args) => {
    const { status, stderr } = await tryGit(folder, 'push', remote(project, who), ...args);
    return status === 0 ? 'ok' : stderr;
  };
  const tipOf = async (ref) => (await git(folder, 'ls-remote', 'origin', ref)).slice(0, 40);
  const rewrite = () => git(folder, 'commit', '--amend', '-m', unique('rewritten'));
  return { ...made, developer, maintainer, folder, push, tipOf, rewrite };
}

it('lets only the chosen roles push to a protected branch, and nobody force or delete it', async () => {
  const { project, developer, maintainer, folder, push, rewrite } = await scene();
  const rules = `${project.api}/protected_branches`;
  expect((await developer.client.post(rules, { name: 'release/*' })).status).toBe(403);
  expect(await maintainer.client.post(rules, { name: ' release/* ' })).toMatchObject({
    status: 201,
    body: { name: 'release/*', push_access_levels: [{ access_level: 40 }], allow_force_push: false },
  });
  expect((await maintainer.client.post(rules, { name: 'release/*' })).status).toBe(409);

  expect(await push(developer, 'main:release/1')).toContain('only Maintainers and Owners may push to it');
  expect(await push(maintainer, 'main:release/1')).toBe('ok');
  await commit(folder, 'a', 'a');
  expect(await push(maintainer, 'main:release/1')).toBe('ok');
  await rewrite();
  expect(await push(maintainer, '+main:release/1')).toContain('takes no forced push');
  expect(await push(maintainer, ':release/1')).toContain('cannot be deleted');
  expect((await maintainer.client.get(`${project.api}/repository/branches/release%2F1`)).body.protected).toBe(
    true,
  );

  await maintainer.client.patch(`${rules}/release%2F*`, {
    allow_force_push: true,
    allowed_to_push: [{ access_level: 30 }],
  });
  expect(await push(developer, '+main:release/1')).toBe('ok');
  expect((await maintainer.client.delete(`${rules}/release%2F*`)).status).toBe(204);
  expect(await push(developer, ':release/1')).toBe('ok');
});

it('decides on each ref of a push by itself, unless the push is atomic', async () => {
  const { root, project, developer, folder, push, tipOf, rewrite, events } = await scene();
  await root.create(`${project.api}/protected_branches`, { name: 'main', push_access_level: 30 });
  const first = await commit(folder, 'a', 'a');
  await push(developer, 'main', 'main:topic');
  await rewrite();
  expect(await push(developer, '--atomic', '+main:topic', '+main:main')).toContain('rejected');
  expect([await tipOf('main'), await tipOf('topic')]).toEqual([first, first]);

  expect(await push(developer, '+main:topic', '+main:main')).toMatch(
    /main -> main \(this branch is protected/,
  );
  expect([await tipOf('main'), await tipOf('topic')]).toEqual([
    first,
    await git(folder, 'rev-parse', 'HEAD'),
  ]);
  expect(await events('ref_forced')).toMatchObject([{ details: { ref: 'refs/heads/topic' } }]);
});

it('keeps a protected tag where it is, and counts a deploy token as a Developer', async () => {
  const { root, project, maintainer, folder, push } = await scene();
  const bot = await root.deployToken(project, { scopes: ['write_repository'], push_refs: ['refs/tags/*'] });
  await root.create(`${project.api}/protected_tags`, { name: 'v*' });
  await root.create(`${project.api}/protected_tags`, { name: 'build-*', create_access_level: 30 });
  expect(await push(bot, 'main:refs/tags/v1')).toContain('only Maintainers and Owners may create it');
  expect(await push(bot, 'main:refs/tags/build-1')).toBe('ok');
  expect(await push(maintainer, 'main:refs/tags/v1')).toBe('ok');
  await commit(folder, 'a', 'a');
  expect(await push(maintainer, '+main:refs/tags/v1')).toContain('cannot be moved');
  expect(await push(maintainer, ':refs/tags/v1')).toContain('cannot be deleted');
});

it("gives a group with recommended protection rules that a project's Maintainer cannot get around", async () => {
  const { root, group, project, developer, maintainer, folder, push, rewrite, registry, packages } =
    await scene({ recommended_protection: true });
  await commit(folder, 'a', 'a');
  expect(await push(developer, 'main', 'main:other', 'main:refs/tags/v1')).toBe('ok');
  await rewrite();
  await maintainer.client.post(`${project.api}/protected_branches`, { name: 'main', allow_force_push: true });
  expect(await push(maintainer, '+main')).toContain('takes no forced push');
  expect(await push(maintainer, ':refs/tags/v1')).toContain('cannot be deleted');
  expect((await maintainer.client.delete(`${project.api}/protected_branches/HEAD`)).status).toBe(403);
  expect((await maintainer.client.get(`${project.api}/protected_branches/HEAD`)).body.inherited).toBe(true);
  for (const ref of ['heads/v1', 'tags/main', 'main', 'tags/origin/main'])
    expect(await push(developer, `HEAD:refs/${ref}`)).toContain('mistaken for a protected');
  expect(
    (await (await root.member(project, 'owner')).client.put(project.api, { default_branch: 'other' })).status,
  ).toBe(400);
  expect((await maintainer.client.put(project.api, { default_branch: 'other' })).status).toBe(400);
  expect(
    (await (await root.member(group, 'owner')).client.put(project.api, { default_branch: 'other' })).status,
  ).toBe(200);

  for (const tag of ['1.2.3', 'latest', '1.2']) await registry.push(artifact(), tag);
  for (const tag of ['latest', '1.2']) await registry.push(artifact(), tag);
  await expect(registry.push(artifact(), '1.2.3')).rejects.toThrow('immutable');
  await packages.publish('generic', 'tool', '1', 'a');
  expect((await packages.publish('generic', 'tool', '1', 'b')).status).toBe(403);
});

it('refuses a rule that it could not keep, and one that its author could not remove', async () => {
  const { project, maintainer } = await scene();
  const post = async (fields) =>
    (await maintainer.client.post(`${project.api}/protected_branches`, { name: 'main', ...fields })).status;
  expect(await post({ name: 'refs/heads/main' })).toBe(400);
  expect(await post({ push_access_level: 20 })).toBe(400);
  expect(await post({ allowed_to_push: [{ user_id: 1 }] })).toBe(400);
  expect(await post({ unprotect_access_level: 60 })).toBe(403);
  expect(await post({ push_access_level: 0 })).toBe(201);
});

it('audits a forced push and a deletion, and brings the commits back after Git has pruned', async () => {
  const { project, developer, folder, push, tipOf, rewrite, events, trash, restore } = await scene();
  const dropped = await commit(folder, 'a', 'a');
  await git(folder, 'tag', '-a', 'v1', '-m', 'One');
  await push(developer, 'main', 'v1');
  const tag = await tipOf('refs/tags/v1');
  expect(await trash()).toEqual([]);
  await rewrite();
  await push(developer, '+main', ':v1');
  const by = { author_name: developer.username, ip_address: expect.stringMatching(/127.0.0.1|::1/) };
  expect(await events('ref_forced')).toMatchObject([
    { ...by, changes: { commit: { from: dropped, to: await tipOf('main') } } },
  ]);
  expect(await events('ref_deleted')).toMatchObject([
    { ...by, changes: { commit: { from: tag, to: null } } },
  ]);

  await git(await repositoryFolder(project), 'gc', '--prune=now');
  for (const version of [0, 2])
    expect(await git(folder, '-c', `protocol.version=${version}`, 'ls-remote', 'origin')).not.toContain(
      'gatepass/',
    );
  expect(await push(developer, `+main:refs/gatepass/dropped/${dropped}`)).toContain('hidden ref');
  const refs = [];
  for (const item of await trash()) refs.push((await restore(item)).body.ref);
  const beside = `refs/heads/restored-${dropped.slice(0, 8)}/main`;
  expect(refs.sort()).toEqual([beside, 'refs/tags/v1']);
  expect([await tipOf(beside), await tipOf('refs/tags/v1')]).toEqual([dropped, tag]);
});

it.each(['loose', 'packed'])('takes a %s secret off the disk when it is removed for good', async (how) => {
  const { project, developer, maintainer, folder, push, trash, purge } = await scene();
  const leak = await commit(folder, 'secret', unique('secret'));
  const file = await git(folder, 'rev-parse', 'HEAD:secret');
  await push(developer, 'main', 'main:copy');
  await push(developer, '+main~:main');
  expect((await maintainer.client.delete(`${project.api}/trash/${(await trash())[0].id}`)).status).toBe(403);
  expect((await purge()).body).toEqual({ content_remains: true });

  await push(developer, ':copy');
  const stored = await repositoryFolder(project);
  if (how === 'packed') await git(stored, 'gc');
  expect((await purge()).body).toEqual({ content_remains: false });
  for (const id of [leak, file]) expect((await tryGit(stored, 'cat-file', '-e', id)).status).not.toBe(0);
  expect((await tryGit(stored, 'fsck', '--full')).status).toBe(0);
  expect((await clone(remote(project, developer))).status).toBe(0);
});

it('takes no push whose effect it could not record', async () => {
  const { project, developer, folder, push, tipOf, trash } = await scene();
  const [first, second] = [await tipOf('main'), await commit(folder, 'a', 'a')];
  await push(developer, 'main:topic');
  const send = (...commands) =>
    fetch(`${project.http_url_to_repo}/git-receive-pack`, {
      method: 'POST',
      headers: {
        authorization: basic(developer.username, developer.token),
        'content-type': 'application/x-git-receive-pack-request',
      },
      body:
        commands
          .map((command, n) => pktLine(`${command} refs/heads/topic${n ? '' : '\0report-status'}`))
          .join('') + '0000',
    }).then((response) => response.text());
  const none = '0'.repeat(40);
  expect(await send(`${second} ${none}`, `${second} ${none}`)).toContain('could not make sense');
  for (const from of [none, first, 'f'.repeat(40)])
    expect(await send(`${from} ${none}`)).toContain('has moved meanwhile');
  expect(await tipOf('topic')).toBe(second);
  expect(await send(`${second} ${none}`)).toContain('ok refs/heads/topic');
  expect(await push(developer, ':refs/heads/topic')).toBe('ok');
  expect(await push(developer, ':refs/heads/topic', 'main')).toBe('ok');
  expect(await trash()).toHaveLength(1);
});

it('lets no branch that came first pose as a protected tag', async () => {
  const { root, group, developer, maintainer, folder, push } = await scene();
  expect(await push(developer, 'main:refs/heads/v1', 'main:refs/heads/v2', 'main:refs/v3/x')).toBe('ok');
  expect(await push(maintainer, 'main:refs/tags/v1')).toBe('ok');
  await root.create(`${group.api}/protected_tags`, { name: 'v*' });
  await commit(folder, 'a', 'a');
  expect(await push(developer, 'main:refs/heads/v1')).toContain('mistaken for a protected tag');
  expect(await push(maintainer, 'main:refs/tags/v2')).toContain('another ref has this name');
  expect(await push(maintainer, 'main:refs/tags/v3/x')).toContain('another ref has this name');
  expect(await push(maintainer, ':refs/heads/v2')).toBe('ok');
  expect(await push(maintainer, 'main:refs/tags/v2')).toBe('ok');
});

it.each([
  ['nothing changes', () => undefined, 'ok refs/heads/main'],
  [
    'its branch is protected',
    ({ root, project }) =>
      root.create(`${project.api}/protected_branches`, { name: 'main', push_access_level: 30 }),
    'ng refs/heads/main a ref of this push has been protected meanwhile',
  ],
  [
    'its user is removed',
    ({ root, project, developer }) => root.delete(`${project.api}/members/${developer.id}`),
    'ng refs/heads/main you may no longer push',
  ],
  [
    'its user is blocked',
    ({ root, developer }) => root.post(`/users/${developer.id}/block`),
    'ng refs/heads/main you may no longer push',
  ],
])('judges a forced push again if, while its pack arrives, %s', async (_, change, report) => {
  const made = await scene();
  const { root, project, developer, folder, tipOf, rewrite } = made;
  const from = await tipOf('main');
  await rewrite();
  const to = await git(folder, 'rev-parse', 'HEAD');
  const pack = execFileSync('git', ['pack-objects', '--stdout', '--revs', '-q'], {
    cwd: folder,
    input: 'HEAD\n',
  });
  async function* slowly() {
    yield Buffer.from(`${pktLine(`${from} ${to} refs/heads/main\0report-status`)}0000`);
    yield pack.subarray(0, 12);
    const objects = join(await repositoryFolder(project), 'objects');
    await expect.poll(() => readdirSync(objects).join()).toContain('incoming');
    await change(made);
    await sleep(1100);
    yield pack.subarray(12);
  }
  const answer = await fetch(`${project.http_url_to_repo}/git-receive-pack`, {
    method: 'POST',
    headers: {
      authorization: basic(developer.username, developer.token),
      'content-type': 'application/x-git-receive-pack-request',
    },
    body: slowly(),
    duplex: 'half',
  });
  expect(await answer.text()).toContain(report);
  const { commit: tip } = (await root.get(`${project.api}/repository/branches/main`)).body;
  expect(tip.id).toBe(report.startsWith('ok') ? to : from);
});
