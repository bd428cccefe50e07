import { lfsPointersIn, type LfsPointer } from './lfs-pointers';
import { bytesFromGitIn, gitIn, repositoryPath } from './repository';
import { inGitSlot } from './slots';
import { streamGit } from './stream';

export interface GitObject {
  id: string;
  type: string;
  size: number;
}

/** Looks names up in one batch. They go through standard input, which rules out option injection. */
export async function findObjects(storageKey: string, names: string[]): Promise<(GitObject | undefined)[]> {
  if (names.some((name) => /[\0\r\n]/.test(name))) throw new Error('An object name cannot span lines');
  const input = names.map((name) => `${name}\n`).join('');
  const lines = (await gitIn(storageKey, ['cat-file', '--batch-check'], input)).split('\n');
  return names.map((_, index) => {
    const [, id, type, size] = /^([0-9a-f]{40}) (blob|tree|commit|tag) (\d+)$/.exec(lines[index] ?? '') ?? [];
    return id && type ? { id, type, size: Number(size) } : undefined;
  });
}

/** The ids of those refs that exist, by full name. Unlike `findObjects`, it never takes a name for a similar one. */
export async function findRefs(storageKey: string, refs: string[]): Promise<Map<string, string>> {
  if (refs.length === 0) return new Map();
  const listed = await gitIn(storageKey, [
    'for-each-ref',
    '--format=%(refname) %(objectname)',
    '--',
    ...refs,
  ]);
  const entries = listed.split('\n').map((line) => line.split(' ') as [string, string]);
  return new Map(entries.filter(([ref]) => refs.includes(ref)));
}

/** `streamGit` in a project's repository, at a client's pace. */
export function gitOutput(storageKey: string, args: string[], input = ''): AsyncGenerator<Buffer> {
  return inGitSlot(streamGit(repositoryPath(storageKey), args, input));
}

/** The pointers in a tree, or in one file. */
export function lfsPointersBelow(storageKey: string, object: GitObject): AsyncGenerator<LfsPointer> {
  const revision = object.type === 'commit' ? `${object.id}^{tree}` : object.id;
  return inGitSlot(lfsPointersIn(repositoryPath(storageKey), [revision]));
}

export function readFileObject(storageKey: string, { id }: GitObject): AsyncIterable<Buffer> {
  return gitOutput(storageKey, ['cat-file', 'blob', id]);
}

/** Takes no slot, since it waits for no client. */
export function readSmallFileObject(storageKey: string, { id }: GitObject): Promise<Buffer> {
  return bytesFromGitIn(storageKey, ['cat-file', 'blob', id]);
}

export interface ArchiveOptions {
  format: 'tar' | 'tar.gz' | 'zip';
  folder: string;
  /** Only this part of the tree. */
  path?: string;
}

export function readTreeArchive(
  storageKey: string,
  commit: GitObject,
  { format, folder, path }: ArchiveOptions,
): AsyncGenerator<Buffer> {
  return gitOutput(storageKey, [
    'archive',
    `--format=${format}`,
    `--prefix=${folder}/`,
    commit.id,
    ...(path ? ['--', `:(literal)${path}`] : []),
  ]);
}
