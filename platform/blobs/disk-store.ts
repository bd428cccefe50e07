import { opendir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { coalesced } from '../async/batch';
import {
  fileSize,
  streamFileReusingBuffer,
  makeFolder,
  streamFile,
  sync,
  unlessMissing,
  writeNewFile,
} from '../io/files';
import type { ObjectStore } from './object-store';

/** Writers that are ready together share one sync. None joins a sync that has begun. */
const syncTogether = coalesced(sync);

export function diskStore(root: string): ObjectStore {
  async function putDurably(key: string, put: (path: string) => Promise<void>): Promise<void> {
    const path = join(root, key);
    await makeFolder(dirname(path));
    await put(path);
    await syncTogether(dirname(path));
  }

  async function* list(folder: string): ReturnType<ObjectStore['list']> {
    for await (const { name } of (await opendir(join(root, folder)).catch(unlessMissing)) ?? []) {
      const key = `${folder}/${name}`;
      const stats = await stat(join(root, key)).catch(unlessMissing);
      if (stats?.isDirectory()) yield* list(key);
      else if (stats) yield { key, modifiedAt: stats.mtime };
    }
  }

  return {
    location: root,
    write: (key, bytes) => putDurably(key, (path) => writeNewFile(path, bytes)),
    move: (from, to) => putDurably(to, (path) => rename(join(root, from), path)),
    moveIn: (from, to) => putDurably(to, (path) => rename(from, path)),
    read: (key, range) => streamFile(join(root, key), range),
    readReusingBuffer: (key, range) => streamFileReusingBuffer(join(root, key), range),
    sizeOf: (key) => fileSize(join(root, key)),
    remove: (key) => rm(join(root, key), { force: true }),
    list,
  };
}
