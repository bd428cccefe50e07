import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { config } from '../config/config';
import { makeFolder, sync } from '../io/files';
import { errorMessage } from '../runtime/errors';
import { explainFailure, requireWritableFolder } from './ownership';
import { bytesFromGit, runGit } from './run';

export const INITIAL_BRANCH = 'main';

/**
 * Old tools wrote these flaws into many real histories. None affects which files a checkout writes, or where. Git stops
 * at a name that it does not know, so each has to exist in the oldest Git that is supported.
 */
export const TOLERATED_FLAWS = [
  'badDate',
  'badDateOverflow',
  'badEmail',
  'badFilemode',
  'badName',
  'badTagName',
  'badTimezone',
  'missingEmail',
  'missingNameBeforeEmail',
  'missingSpaceBeforeDate',
  'missingSpaceBeforeEmail',
  'missingTaggerEntry',
  'multipleAuthors',
  'zeroPaddedDate',
  'zeroPaddedFilemode',
];

/** The settings that make receive-pack or fetch check the objects that it takes in. */
export function objectChecks(command: 'receive' | 'fetch'): string[] {
  return [`${command}.fsckObjects=true`, ...TOLERATED_FLAWS.map((flaw) => `${command}.fsck.${flaw}=ignore`)];
}

export interface Branch {
  name: string;
  commit: { sha: string; title: string; authorName: string; committedAt: Date };
}

export interface FirstCommit {
  authorName: string;
  authorEmail: string;
  message: string;
  readme: string;
  branch: string;
}

export function repositoryPath(storageKey: string): string {
  return join(config().repositoriesDir, storageKey.slice(0, 2), `${storageKey}.git`);
}

/** Git's arguments for a command in one repository. */
export function inRepository(storageKey: string, args: string[]): string[] {
  return [`--git-dir=${repositoryPath(storageKey)}`, ...args];
}

export async function gitIn(storageKey: string, args: string[], input?: string): Promise<string> {
  return (await bytesFromGitIn(storageKey, args, input)).toString();
}

export function bytesFromGitIn(storageKey: string, args: string[], input?: string): Promise<Buffer> {
  return bytesFromGit(inRepository(storageKey, args), input).catch(async (error: unknown) => {
    await explainFailure(repositoryPath(storageKey), errorMessage(error));
    throw error;
  });
}

export async function createRepository(storageKey: string): Promise<void> {
  const path = repositoryPath(storageKey);
  await makeFolder(dirname(path));
  await requireWritableFolder(dirname(path));
  await runGit(['init', '--quiet', '--bare', '--template=', `--initial-branch=${INITIAL_BRANCH}`, path]);
  // Git fsyncs what a push writes, but not what `init` does.
  await Promise.all(['HEAD', 'config', 'objects', 'refs', '.', '..'].map((name) => sync(join(path, name))));
}

export async function removeRepository(storageKey: string): Promise<void> {
  await rm(repositoryPath(storageKey), { recursive: true, force: true, maxRetries: 3 });
}

export async function commitReadme(storageKey: string, commit: FirstCommit): Promise<void> {
  const blob = await gitIn(storageKey, ['hash-object', '-w', '--stdin'], commit.readme);
  const tree = await gitIn(storageKey, ['mktree'], `100644 blob ${blob.trim()}\tREADME.md\n`);
  const author = ['-c', `user.name=${commit.authorName}`, '-c', `user.email=${commit.authorEmail}`];
  const sha = await gitIn(storageKey, [...author, 'commit-tree', tree.trim()], `${commit.message}\n`);
  await gitIn(storageKey, ['update-ref', `refs/heads/${commit.branch}`, sha.trim(), '']);
  if (commit.branch !== INITIAL_BRANCH) await setHead(storageKey, commit.branch);
}

const BRANCH_FORMAT =
  '%(refname:lstrip=2)%00%(objectname)%00%(committerdate:unix)%00%(authorname)%00%(subject)';
const LAST_VALID_SECOND = 253_402_300_799;

async function readBranches(storageKey: string, selection: string[]): Promise<Branch[]> {
  const output = await gitIn(storageKey, ['for-each-ref', `--format=${BRANCH_FORMAT}`, ...selection]);
  return output
    .split('\n')
    .filter(Boolean)
    .map((line) => {
      const [name = '', sha = '', seconds = '', authorName = '', title = ''] = line.split('\0');
      // A commit can claim any date, including one that no calendar can show.
      const committedAt = new Date(Math.min(Number(seconds) || 0, LAST_VALID_SECOND) * 1000);
      return { name, commit: { sha, title: title.slice(0, 500), authorName, committedAt } };
    });
}

/** The branches with the newest commits. */
export function recentBranches(storageKey: string, limit: number): Promise<Branch[]> {
  return readBranches(storageKey, ['--sort=-committerdate', `--count=${limit}`, 'refs/heads/']);
}

export async function findBranch(storageKey: string, name: string): Promise<Branch | undefined> {
  const matches = await readBranches(storageKey, ['--count=1', `refs/heads/${name}`]);
  return matches.find((branch) => branch.name === name);
}

export async function countBranches(storageKey: string): Promise<number> {
  return (await gitIn(storageKey, ['for-each-ref', '--format=', 'refs/heads/'])).length;
}

export async function setHead(storageKey: string, branch: string): Promise<void> {
  await gitIn(storageKey, ['symbolic-ref', 'HEAD', `refs/heads/${branch}`]);
}

/** The bytes that its objects take on the disk. */
export async function sizeOfRepository(storageKey: string): Promise<number> {
  const counts = await gitIn(storageKey, ['count-objects', '-v']);
  const sizes = [...counts.matchAll(/^size(?:-pack)?: (\d+)$/gm)];
  return sizes.reduce((sum, [, kibibytes]) => sum + Number(kibibytes) * 1024, 0);
}
