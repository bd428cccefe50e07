import { buffer, text } from 'node:stream/consumers';
import { gitOutput } from './content';
import { requirePermissions } from './ownership';
import { inRepository, repositoryPath, TOLERATED_FLAWS } from './repository';
import { spawnGit } from './run';

/**
 * A consistent snapshot of every ref with its history, in Git's bundle format. Empty for an empty repository. `git
 * bundle create` has a race: it reads each ref twice, and silently omits one that a push moves in between.
 */
export async function* readBundle(storageKey: string): AsyncGenerator<Buffer> {
  await requirePermissions(repositoryPath(storageKey), 'read');
  const refs = await buffer(gitOutput(storageKey, ['for-each-ref', '--format=%(objectname) %(refname)']));
  if (refs.length === 0) return;
  yield Buffer.concat([Buffer.from('# v2 git bundle\n'), refs, Buffer.from('\n')]);
  const tips = refs.toString('latin1').replace(/ .*/g, '');
  yield* gitOutput(
    storageKey,
    ['pack-objects', '--revs', '--stdout', '--quiet', '--delta-base-offset'],
    tips,
  );
}

export async function importBundle(storageKey: string, file: string): Promise<void> {
  const fetch = ['fetch', '--quiet', '--no-write-fetch-head', '--no-auto-gc', file, '+refs/*:refs/*'];
  await text(gitOutput(storageKey, fetch));
}

/** What `git fsck` finds wrong, if anything. */
export async function findRepositoryDamage(storageKey: string): Promise<string | undefined> {
  const git = await spawnGit(
    inRepository(storageKey, ['fsck', '--full', '--no-dangling', '--no-progress']),
    TOLERATED_FLAWS.map((flaw) => `fsck.${flaw}=ignore`),
    {},
  );
  git.stdin.end();
  const [output, { status, stderr }] = await Promise.all([text(git.stdout), git.ended]);
  if (status === 0) return undefined;
  return `${stderr}\n${output}`.split('\n').find((line) => !/^(notice|warning|$)/.test(line));
}
