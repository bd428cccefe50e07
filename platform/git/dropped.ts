import { existsSync } from 'node:fs';
import { mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeFolder, unlessMissing } from '../io/files';
import { findObjects } from './content';
import { NULL_ID, updateRefs } from './refs';
import { gitIn, inRepository, repositoryPath } from './repository';
import { runUntilAborted } from './run';
import { streamGit } from './stream';

// The commits that a push drops are kept by refs that no client sees. A backup has them like any other ref.

const OWN_REFS = 'refs/gatepass';

/** Git also refuses a push to a hidden ref. */
export const HIDE_OWN_REFS = `transfer.hideRefs=${OWN_REFS}`;

/** For receive-pack, whose own housekeeping could prune a commit before it is kept. Call `keepHouse` instead. */
export const KEEP_DROPPED_COMMITS = [HIDE_OWN_REFS, 'receive.autogc=false'];

/** Long enough for a push that has just checked its objects to write its refs. */
const PUSH_WINDOW_MS = 500;

function keeperOf(id: string): string {
  return `${OWN_REFS}/dropped/${id}`;
}

/** Passes over an id that names no object. */
export async function keepObjects(storageKey: string, ids: string[]): Promise<void> {
  const found = await findObjects(storageKey, [...new Set(ids)]);
  await updateRefs(
    storageKey,
    found.flatMap((object) => (object ? { ref: keeperOf(object.id), to: object.id } : [])),
  );
}

export function releaseObjects(storageKey: string, ids: string[]): Promise<void> {
  return updateRefs(
    storageKey,
    [...new Set(ids)].map((id) => ({ ref: keeperOf(id), to: NULL_ID })),
  );
}

/** Starts a repack in the background, if one is due. */
export async function keepHouse(storageKey: string): Promise<void> {
  await gitIn(storageKey, ['gc', '--auto', '--quiet']);
}

/** What these lead to, and no ref does. */
async function unreachableFrom(gitDir: string, ids: string[]): Promise<string[]> {
  const walk = ['rev-list', '--objects', '--no-object-names', '--ignore-missing'];
  const lines = (args: string[], input?: string): AsyncIterable<string> =>
    createInterface({ input: Readable.from(streamGit(gitDir, [...walk, ...args], input)) });
  const found = new Set<string>();
  for await (const id of lines(['--stdin', '--not', '--all'], `${ids.join('\n')}\n`)) found.add(id);
  // That walk stops early, and may list a file that an old commit has too.
  if (found.size > 0) for await (const id of lines(['--all'])) found.delete(id);
  return [...found];
}

/**
 * Lets go of kept objects, and removes from the disk what only they led to. `git gc --prune=now` would also remove what
 * a push in progress has sent.
 */
export async function eraseObjects(storageKey: string, ids: string[], signal: AbortSignal): Promise<void> {
  const gitDir = repositoryPath(storageKey);
  const git = (...args: string[]): Promise<unknown> =>
    runUntilAborted(inRepository(storageKey, args), { signal });
  const looseFile = (id: string): string => join(gitDir, 'objects', id.slice(0, 2), id.slice(2));
  await releaseObjects(storageKey, ids);
  const doomed = await unreachableFrom(gitDir, ids);
  if (doomed.length === 0) return;

  // Only caches, which would name the commits.
  for (const name of ['commit-graph', 'commit-graphs'])
    await rm(join(gitDir, 'objects/info', name), { recursive: true, force: true });
  // Takes what is unreachable out of the packs.
  if (doomed.some((id) => !existsSync(looseFile(id)))) await git('repack', '-A', '-d', '-q');

  const aside = await mkdtemp(join(gitDir, 'tmp_erased-'));
  for (const id of doomed) await rename(looseFile(id), join(aside, id)).catch(unlessMissing);
  await sleep(PUSH_WINDOW_MS);
  try {
    await git('rev-list', '--objects', '--all', '--quiet');
  } catch {
    // A push has brought some of them back into use.
    for (const id of await readdir(aside)) {
      await makeFolder(dirname(looseFile(id)));
      await rename(join(aside, id), looseFile(id));
    }
  }
  await rm(aside, { recursive: true, force: true });
}
