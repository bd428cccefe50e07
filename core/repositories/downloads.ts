import { readSmall, SMALL_BLOB_BYTES } from '@/platform/blobs/small-blobs';
import type { Namespace } from '@/platform/database/client';
import {
  findObjects,
  lfsPointersBelow,
  readTreeArchive,
  readFileObject,
  readSmallFileObject,
  type ArchiveOptions,
  type GitObject,
} from '@/platform/git/content';
import { readArchiveWithLfs, type LfsContents } from '@/platform/git/lfs-archive';
import { MAX_POINTER_BYTES, parseLfsPointer } from '@/platform/git/lfs-pointers';
import { whileRefsStay } from '@/platform/git/ref-cache';
import { stateOfRefs } from '@/platform/git/ref-state';
import { sharedOutput } from '@/platform/git/spools';
import type { Bytes } from '@/platform/io/bytes';
import { errorMessage } from '@/platform/runtime/errors';
import type { Caller } from '../access/caller';
import { missing, rejected } from '../errors';
import { countLfsObjects, inLfsBatches, loadLfsObjects } from './lfs';
import { openProject } from './open';
import { resolveRef, splitRefAndPath, type RefType } from './refs';

export interface Download {
  /** Changes when the content does. */
  version: string;
  size?: number;
  /** The whole of a small file. Otherwise, chunks that are each valid only until the next is read. */
  read: () => Buffer | AsyncIterable<Uint8Array>;
}

/** Tries both Unicode normal forms, since macOS decomposes accents and Hangul (NFD) and others do not (NFC). */
async function findInTree(
  storageKey: string,
  commit: GitObject,
  path: string,
): Promise<{ path: string; object: GitObject }> {
  const isPlain =
    !/\p{Cc}/u.test(path) && path.split('/').every((segment) => !['', '.', '..'].includes(segment));
  const spellings = isPlain ? [...new Set([path, path.normalize('NFC'), path.normalize('NFD')])] : [];
  const objects = await findObjects(
    storageKey,
    spellings.map((spelling) => `${commit.id}:${spelling}`),
  );
  for (const [index, spelling] of spellings.entries()) {
    const object = objects[index];
    if (object) return { path: spelling, object };
  }
  throw missing('file');
}

/** Finds a file, and reads it if it is small. */
async function findFile(
  project: Namespace,
  refAndPath: string,
  type: RefType,
): Promise<{ object: GitObject; content?: Buffer }> {
  const { storageKey, defaultBranch } = project;
  const object = await whileRefsStay(
    storageKey,
    JSON.stringify(['file', refAndPath, type, defaultBranch]),
    async () => {
      const { commit, path } = await splitRefAndPath(project, refAndPath, type);
      return (await findInTree(storageKey, commit, path)).object;
    },
  );
  if (object.type !== 'blob') throw missing('file');
  if (object.size > SMALL_BLOB_BYTES) return { object };
  return {
    object,
    content: await readSmall(`${storageKey} ${object.id}`, () => readSmallFileObject(storageKey, object)),
  };
}

/** `refAndPath` is `<ref>/<path>`. A file that is in Git LFS comes with its real content. */
export async function getRawFile(
  caller: Caller,
  projectPath: string,
  refAndPath: string,
  type: RefType,
): Promise<Download> {
  const project = await openProject(caller, 'repository:fetch', projectPath, {
    type: 'file',
    name: refAndPath,
  });
  const { id, storageKey } = project;
  const { object, content: small } = await findFile(project, refAndPath, type);
  const read: Download['read'] = () => small ?? readFileObject(storageKey, object);
  const pointer = small && small.length <= MAX_POINTER_BYTES && parseLfsPointer(small);
  if (!pointer) return { version: object.id, size: object.size, read };
  const content = (await loadLfsObjects(id, [pointer.oid])).get(pointer.oid);
  if (!content) throw missing('lfs-object');
  return { version: pointer.oid, size: content.size, read: () => content.read() };
}

/** The project's own LFS objects among those that a commit, a folder or a file points to. */
async function lfsContentsOf({ id, storageKey }: Namespace, object: GitObject): Promise<LfsContents> {
  const contents: LfsContents = new Map();
  for await (const batch of inLfsBatches(lfsPointersBelow(storageKey, object))) {
    for (const [oid, content] of await loadLfsObjects(id, [...batch.keys()])) contents.set(oid, content);
  }
  return contents;
}

/** Old history is accepted with dates that no archive can carry. */
async function* namingBadDates(archive: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* archive;
  } catch (error) {
    if (!errorMessage(error).includes('timestamp too large')) throw error;
    throw rejected('malformed', "This commit's date is too far in the future for a zip. Ask for a .tar.gz.");
  }
}

/** With `includeLfs`, a file in Git LFS comes with its real content, if the project holds that. */
export async function getArchive(
  caller: Caller,
  projectPath: string,
  ref: { name: string; type: RefType },
  { includeLfs, ...asked }: ArchiveOptions & { includeLfs: boolean },
): Promise<Download> {
  const project = await openProject(caller, 'repository:fetch', projectPath, { type: 'ref', name: ref.name });
  const { storageKey, defaultBranch } = project;
  const lfsObjects = includeLfs ? await countLfsObjects(project.id) : 0;
  const question = JSON.stringify(['archive', ref, asked.path, defaultBranch, lfsObjects]);
  const { commit, root, path, replaced } = await whileRefsStay(storageKey, question, async () => {
    const { commit } = await resolveRef(project, [ref.name], ref.type);
    const part = asked.path ? await findInTree(storageKey, commit, asked.path) : undefined;
    const root = part?.object ?? commit;
    return {
      commit,
      root,
      path: part?.path,
      replaced: lfsObjects && (await lfsContentsOf(project, root)).size,
    };
  });
  const options = { ...asked, path };
  // The archive changes when a missing object arrives.
  const version = replaced ? `${commit.id}-lfs-${replaced}` : commit.id;
  async function* compute(): Bytes {
    yield* replaced
      ? readArchiveWithLfs(storageKey, commit, options, await lfsContentsOf(project, root))
      : namingBadDates(readTreeArchive(storageKey, commit, options));
  }
  // With `export-subst`, an archive names the refs that point to its commit.
  const key = JSON.stringify([storageKey, version, options, await stateOfRefs(storageKey)]);
  return { version, read: () => sharedOutput(key, compute) };
}
