import { once } from 'node:events';
import { repositoryPath } from './repository';
import { runGit, spawnGit, stopGit } from './run';

export interface GitObject {
  id: string;
  type: string;
  size: number;
}

/** Looks names up in one go. They travel on standard input, where none can be taken for an option. */
export async function findObjects(storageKey: string, names: string[]): Promise<(GitObject | undefined)[]> {
  if (names.some((name) => /[\0\r\n]/.test(name))) throw new Error('An object name cannot span lines');
  const input = names.map((name) => `${name}\n`).join('');
  const lines = (
    await runGit([`--git-dir=${repositoryPath(storageKey)}`, 'cat-file', '--batch-check'], input)
  ).split('\n');
  return names.map((_, index) => {
    const [, id, type, size] = /^([0-9a-f]{40}) (blob|tree|commit|tag) (\d+)$/.exec(lines[index] ?? '') ?? [];
    return id && type ? { id, type, size: Number(size) } : undefined;
  });
}

/** Git starts with the first read, and is ended with the last, however early that comes. */
async function* outputOf(storageKey: string, args: string[]): AsyncGenerator<Buffer> {
  const git = spawnGit([`--git-dir=${repositoryPath(storageKey)}`, ...args], [], {});
  const closed = once(git, 'close');
  closed.catch(() => undefined);
  git.stdin.end();
  git.stderr.resume();
  try {
    yield* git.stdout;
    await closed;
    if (git.exitCode !== 0) throw new Error(`git ${args[0]} exited with ${git.exitCode}`);
  } finally {
    stopGit(git);
  }
}

export function readFileObject(storageKey: string, { id }: GitObject): AsyncIterable<Buffer> {
  return outputOf(storageKey, ['cat-file', 'blob', id]);
}

export interface ArchiveOptions {
  format: 'tar' | 'tar.gz' | 'zip';
  folder: string;
  /** Only this part of the tree. */
  path?: string;
}

export function readArchive(
  storageKey: string,
  commit: GitObject,
  { format, folder, path }: ArchiveOptions,
): AsyncIterable<Buffer> {
  return outputOf(storageKey, [
    'archive',
    `--format=${format}`,
    `--prefix=${folder}/`,
    commit.id,
    ...(path ? ['--', `:(literal)${path}`] : []),
  ]);
}
