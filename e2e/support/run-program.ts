import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';

/** For `spawn`: the account "nobody" if the tests run as root, and otherwise their own. */
export const UNPRIVILEGED = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};

/** Without Gatepass's own settings, proxies or npm's variables, which would change what a test starts. */
export function cleanEnv(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(GATEPASS_|DATABASE_URL$|NODE_ENV$|npm_|GIT_|AWS_|VERCEL|XDG_|VITEST)|_proxy$/i.test(name),
  );
  return { ...Object.fromEntries(inherited), ...extra };
}

export async function runProgram(program, args, { env = {}, cwd = undefined, input = '' } = {}) {
  const child = spawn(program, args, { env: cleanEnv(env), cwd });
  child.stdin.on('error', () => undefined).end(input);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { status, stdout, stderr };
}

/** Returns the output of a program that has to succeed. */
export async function mustRun(program, args, options = {}) {
  const { status, stdout, stderr } = await runProgram(program, args, options);
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout.trim();
}

/** The command lines of running processes that contain the text. */
export async function processesWith(needle) {
  const listing = await mustRun('ps', ['-A', '-ww', '-o', 'args=']);
  return listing.split('\n').filter((line) => line.includes(needle));
}
