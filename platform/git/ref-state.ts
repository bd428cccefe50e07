import { createHash } from 'node:crypto';
import { statSync, type Stats } from 'node:fs';
import { open, readdir, readFile, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { coalesced } from '../async/batch';
import { unlessMissing } from '../io/files';
import { admitRepository } from './ownership';
import { gitIn, repositoryPath } from './repository';

// Tells whether a repository's refs have changed, without starting Git. Git changes a ref, HEAD or packed-refs by
// renaming or removing a file, which changes the folder that holds it. So the folders' times say it, whichever node,
// release or job made the change.

/** With more folders of refs than this, asking Git is no slower. */
const MAX_FOLDERS = 200;

/** Two changes within one tick of the file system's clock leave the same time. */
const FINE_TICK_MS = 25;
const COARSE_TICK_MS = 2000;

/** No clock that matters here is off by this much. */
const LONG_AGO_MS = 3_600_000;

/** ext4, XFS, Btrfs, ZFS, tmpfs and overlayfs, by their magic numbers. A `stat` there is current, and does not hang. */
const LOCAL_FILE_SYSTEMS = [0xef53, 0x58465342, 0x9123683e, 0x2fc12fc1, 0x01021994, 0x794c7630];

interface Sighting {
  folders: string[];
  stamp: string;
  isLocal: boolean;
  /** By this node's monotonic clock: from then on, any further change gives another stamp. */
  reliableAt: number;
  /** The folders were listed after that, so that none can have been missed. */
  isComplete: boolean;
}

const sightings = new LRUCache<string, Sighting>({ max: 10_000 });

/** Opening makes an NFS client ask its server, where `stat` may answer from its cache for a minute. */
async function freshStat(path: string): Promise<Stats | undefined> {
  const handle = await open(path, 'r').catch(() => undefined);
  try {
    return await handle?.stat();
  } finally {
    await handle?.close();
  }
}

function localStat(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

async function statAll({
  folders,
  isLocal,
}: Pick<Sighting, 'folders' | 'isLocal'>): Promise<(Stats | undefined)[]> {
  return isLocal ? folders.map(localStat) : Promise.all(folders.map(freshStat));
}

function stampOf(stats: (Stats | undefined)[]): string {
  return stats.map((each) => each && `${each.ino}:${each.ctimeMs}:${each.mtimeMs}`).join();
}

/** Stops at one more than `MAX_FOLDERS`. */
async function foldersOf(gitDir: string): Promise<string[]> {
  const folders = [join(gitDir, 'refs')];
  for (const folder of folders) {
    if (folders.length > MAX_FOLDERS) break;
    for (const entry of (await readdir(folder, { withFileTypes: true }).catch(unlessMissing)) ?? [])
      if (entry.isDirectory() && folders.length <= MAX_FOLDERS) folders.push(join(folder, entry.name));
  }
  return [gitDir, ...folders];
}

async function sight(gitDir: string, earlier: Sighting | undefined): Promise<Sighting> {
  const startedAt = performance.now();
  const isLocal = earlier?.isLocal ?? LOCAL_FILE_SYSTEMS.includes((await statfs(gitDir)).type);
  const folders = await foldersOf(gitDir);
  const stats = await statAll({ folders, isLocal });
  const stamp = stampOf(stats);
  const times = stats.map((each) => each?.ctimeMs ?? Infinity);
  const tick = times.some((time) => time % 1000 > 0) ? FINE_TICK_MS : COARSE_TICK_MS;
  const isOld = times.every((time) => time < Date.now() - LONG_AGO_MS);
  const reliableAt =
    earlier?.stamp === stamp ? earlier.reliableAt : isOld ? startedAt : performance.now() + tick;
  // A folder whose name is not UTF-8 cannot be looked at.
  const isComplete = startedAt >= reliableAt && folders.length <= MAX_FOLDERS && !stats.includes(undefined);
  return { folders, stamp, isLocal, reliableAt, isComplete };
}

const lookAgain = coalesced(async (storageKey: string): Promise<string> => {
  const gitDir = repositoryPath(storageKey);
  const known = sightings.get(storageKey);
  if (known?.isComplete && stampOf(await statAll(known)) === known.stamp) return known.stamp;
  await admitRepository(gitDir, 'read');
  let seen = await sight(gitDir, known);
  const wait = seen.reliableAt - performance.now();
  if (!seen.isComplete && wait <= FINE_TICK_MS && seen.folders.length <= MAX_FOLDERS) {
    await sleep(Math.max(0, wait) + 1);
    seen = await sight(gitDir, seen);
  }
  sightings.set(storageKey, seen);
  if (seen.isComplete) return seen.stamp;
  const refs = await gitIn(storageKey, ['for-each-ref', '--format=%(objectname) %(refname)']);
  return createHash('sha256')
    .update(seen.stamp)
    .update(refs)
    .update(await readFile(join(gitDir, 'HEAD')))
    .digest('hex');
});

/** A text that is another once any ref or HEAD has changed. Throws if the repository cannot be served. */
export async function stateOfRefs(storageKey: string): Promise<string> {
  const known = sightings.get(storageKey);
  const isSame = known?.isComplete && known.isLocal && stampOf(known.folders.map(localStat)) === known.stamp;
  return isSame ? known.stamp : lookAgain(storageKey);
}
