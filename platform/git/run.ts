import pLimit from 'p-limit';
import semver from 'semver';
import { OperatorError } from '../runtime/errors';
import { processWide } from '../runtime/process-wide';
import { addAbortListener } from 'node:events';
import { finished } from 'node:stream/promises';
import { launchShort, launchStreaming, type GitProcess } from './launcher/client';

const OLDEST_GIT = '2.37.0'; // The first with http.curloptResolve.
const MAX_SHORT_COMMANDS = 16;
const MAX_KEPT_OUTPUT_LENGTH = 4000;

/** Git sees none of the server's secrets, and none of the operator's own Git settings. */
function gitEnv(extra: Record<string, string> = {}): NodeJS.ProcessEnv {
  return {
    NODE_ENV: process.env.NODE_ENV,
    PATH: process.env.PATH,
    LC_ALL: 'C',
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CONFIG_GLOBAL: '/dev/null',
    // Otherwise a pushed refs/replace/<id> would change the content of that commit's files and archives.
    GIT_NO_REPLACE_OBJECTS: '1',
    // Git 3 has other defaults.
    GIT_DEFAULT_HASH: 'sha1',
    GIT_DEFAULT_REF_FORMAT: 'files',
    ...extra,
  };
}

export function withSettings(args: string[], settings: string[] = []): string[] {
  const durable = 'core.fsync=objects,derived-metadata,reference';
  return [...[durable, ...settings].flatMap((setting) => ['-c', setting]), ...args];
}

async function runNow(args: string[], input: string): Promise<Buffer> {
  const {
    status,
    stdout = Buffer.alloc(0),
    stderr,
  } = await launchShort({ args: withSettings(args), env: gitEnv(), input });
  if (status !== 0) throw new Error(`Command failed with ${status}: git ${args.join(' ')}\n${stderr}`);
  return stdout;
}

/** Runs a short command, a few at a time, and returns its output. */
export function bytesFromGit(args: string[], input = ''): Promise<Buffer> {
  return processWide('short-git-commands', () => pLimit(MAX_SHORT_COMMANDS))(runNow, args, input);
}

export async function runGit(args: string[], input = ''): Promise<string> {
  return (await bytesFromGit(args, input)).toString();
}

/** Starts a streaming command. Git ends its own children when it is stopped. */
export function spawnGit(
  args: string[],
  settings: string[],
  env: Record<string, string>,
  { ownGroup = false } = {},
): Promise<GitProcess> {
  return launchStreaming({ args: withSettings(args, settings), env: gitEnv(env), ownGroup });
}

/** Runs a command of any length. Returns the start of its output and the end of its messages, or throws the latter. */
export async function runUntilAborted(
  args: string[],
  {
    settings = [],
    env = {},
    signal,
  }: { settings?: string[]; env?: Record<string, string>; signal: AbortSignal },
): Promise<{ output: string; stderr: string }> {
  signal.throwIfAborted();
  // The helper that a fetch uses for HTTP would outlive Git.
  const git = await spawnGit(args, settings, env, { ownGroup: true });
  let output = '';
  git.stdin.end();
  git.stdout.on('data', (chunk: Buffer) => {
    output = (output + chunk.toString()).slice(0, MAX_KEPT_OUTPUT_LENGTH);
  });
  const listening = addAbortListener(signal, git.stop);
  const [{ status, stderr }] = await Promise.all([
    git.ended,
    finished(git.stdout, { writable: false }),
  ]).finally(() => listening[Symbol.dispose]());
  signal.throwIfAborted();
  if (status !== 0) throw new Error(stderr || `Git ended with ${status}.`);
  return { output, stderr };
}

export async function requireGit(): Promise<void> {
  const output = await runGit(['version']).catch(() => '');
  if (semver.lt(semver.coerce(output) ?? '0.0.0', OLDEST_GIT))
    throw new OperatorError(`Gatepass needs git ${OLDEST_GIT} or later on PATH. Install it and try again.`);
}
