import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Readable } from 'node:stream';
import { errorMessage } from '../runtime/errors';
import { KEEP_DROPPED_COMMITS } from './dropped';
import { admitRepository } from './ownership';
import { toBytes } from './pkt-line';
import type { RefChange } from './push';
import { objectChecks, repositoryPath } from './repository';
import { runGit, runUntilAborted, withSettings } from './run';
import { streamGit } from './stream';

// A mirror is fetched into a staging repository, which borrows the project's objects. What is refused or cut off goes
// with that folder, and clients see no new commit before its LFS objects are there.

const STAGING_PREFIX = 'tmp_mirror-';
export const MIRRORED_REFS = ['+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'];

function remove(staging: string): Promise<void> {
  return rm(staging, { recursive: true, force: true, maxRetries: 5 });
}

/** Git passes no settings to the other end of a local transfer, so they go in that end's shell command. */
function otherEnd(service: string, settings: string[]): string {
  const words = withSettings([service], settings).map((word) => `'${word}'`);
  return `--${service}=git ${words.join(' ')}`;
}

/** Gives `work` the folder of a staging repository with the project's branches and tags. */
export async function withStaging<Result>(
  storageKey: string,
  signal: AbortSignal,
  work: (staging: string) => Promise<Result>,
): Promise<Result> {
  const gitDir = repositoryPath(storageKey);
  const settings = await admitRepository(gitDir, 'write');
  // The caller holds the mirror's lease, so any other staging is that of an update that was killed.
  for (const name of await readdir(gitDir))
    if (name.startsWith(STAGING_PREFIX)) await remove(join(gitDir, name));
  const staging = await mkdtemp(join(gitDir, STAGING_PREFIX));
  try {
    const options = ['--quiet', '--bare', '--shared', '--template=', otherEnd('upload-pack', settings)];
    await runUntilAborted(['clone', ...options, gitDir, staging], { settings, signal });
    return await work(staging);
  } finally {
    await remove(staging);
  }
}

/** Deletes the staged refs that are not wanted, and returns the others. */
export async function selectStagedRefs(
  staging: string,
  isWanted: (ref: string) => boolean,
): Promise<{ ref: string; id: string }[]> {
  const listed = await buffer(streamGit(staging, ['for-each-ref', '--format=%(objectname) %(refname)']));
  const refs = listed
    .toString('latin1')
    .split('\n')
    .filter(Boolean)
    .map((line) => ({ id: line.slice(0, 40), ref: line.slice(41) }));
  const deletions = refs.filter(({ ref }) => !isWanted(ref)).map(({ ref }) => toBytes(`delete ${ref}\n`));
  if (deletions.length > 0)
    await buffer(streamGit(staging, ['update-ref', '--stdin'], Readable.from(deletions)));
  return refs.filter(({ ref }) => isWanted(ref));
}

/** Sets staged refs back to what the project has, so that publishing leaves them alone. */
export async function unstage(staging: string, changes: RefChange[]): Promise<void> {
  const input = changes.map(({ ref, from }) => `update ${ref} ${from}\n`).join('');
  if (input) await runGit([`--git-dir=${staging}`, 'update-ref', '--stdin'], input);
}

/** Atomically replaces the project's branches and tags. The objects are checked, which a dumb fetch has not done. */
export async function publishStaged(staging: string, storageKey: string, signal: AbortSignal): Promise<void> {
  const receiver = otherEnd('receive-pack', [
    ...objectChecks('receive'),
    'receive.denyDeleteCurrent=ignore',
    ...KEEP_DROPPED_COMMITS,
    ...(await admitRepository(repositoryPath(storageKey), 'write')),
  ]);
  const push = (...options: string[]): Promise<unknown> =>
    runUntilAborted(
      [
        `--git-dir=${staging}`,
        'push',
        '--quiet',
        '--prune',
        receiver,
        ...options,
        repositoryPath(storageKey),
        ...MIRRORED_REFS,
      ],
      { signal },
    );
  try {
    // One transaction cannot replace the branch "a" by "a/b".
    await push('--atomic').catch((error: unknown) => {
      if (!/cannot (process|lock ref|create)/.test(String(error))) throw error;
      return push();
    });
  } catch (error) {
    throw new Error(errorMessage(error).replaceAll(repositoryPath(storageKey), 'the mirror'), {
      cause: error,
    });
  }
}
