import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin } from '../support/api';
import { clone, commit, git, remote } from '../support/git';
import { ROOT_TOKEN, startServer } from '../support/server';

let server;
beforeAll(async () => (server = await startServer({ env: { GATEPASS_GIT_CACHE_MB: '2' } })));
afterAll(() => server.stop());

async function computedPacks() {
  const text = await (
    await fetch(`${server.url}/-/metrics`, { headers: { 'private-token': ROOT_TOKEN } })
  ).text();
  return Number(/pack_cache_total\{result="miss"\} (\d+)/.exec(text)[1]);
}

async function repositoryWith(bytes) {
  const project = await admin(server).project();
  const { folder } = await clone(
    remote(project, { username: 'root', token: encodeURIComponent(ROOT_TOKEN) }),
  );
  const head = await commit(folder, 'data', randomBytes(bytes));
  await git(folder, 'push');
  const url = remote(project, await admin(server).deployToken(project));
  /** Returns the clones, and how many packs were computed for them. */
  async function cloneTogether(count, ...options) {
    const before = await computedPacks();
    const clones = await Promise.all(Array.from({ length: count }, () => clone(url, '--quiet', ...options)));
    for (const made of clones)
      expect([made.stderr, await git(made.folder, 'rev-parse', 'HEAD')]).toEqual([
        '',
        await git(folder, 'rev-parse', 'HEAD'),
      ]);
    return { folder: clones[0].folder, computed: (await computedPacks()) - before };
  }
  return { folder, head, cloneTogether };
}

it('computes one pack for equal clones, and another for other requests or other refs', async () => {
  const { folder, cloneTogether } = await repositoryWith(300_000);
  expect((await cloneTogether(5)).computed).toBe(1);
  expect((await cloneTogether(1)).computed).toBe(0);
  const shallow = await cloneTogether(2, '--depth=1');
  expect([shallow.computed, await git(shallow.folder, 'rev-list', '--count', 'HEAD')]).toEqual([1, '1']);

  // The request stays the same, and the pack gains the tag.
  await git(folder, 'tag', '--annotate', '--message', 'One', 'v1');
  await git(folder, 'push', '--tags');
  const tagged = await cloneTogether(1, '--depth=1');
  expect([tagged.computed, await git(tagged.folder, 'tag')]).toEqual([1, 'v1']);
});

it('drops the oldest pack for a new one, and serves one that it has no room for', async () => {
  const [first, second, huge] = [
    await repositoryWith(1.2e6),
    await repositoryWith(1.2e6),
    await repositoryWith(6e6),
  ];
  const computed = [];
  for (const repository of [first, second, second, first, huge, huge])
    computed.push((await repository.cloneTogether(1)).computed);
  expect(computed).toEqual([1, 1, 0, 1, 1, 1]);
  await huge.cloneTogether(4);
  expect([(await first.cloneTogether(1)).computed, (await first.cloneTogether(1)).computed]).toEqual([1, 0]);
});
