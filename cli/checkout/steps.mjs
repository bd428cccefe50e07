import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const STATE = join(ROOT, '.build');
const LOCK = join(STATE, 'lock');

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`gatepass: ${message}`);
  process.exit(1);
}

/**
 * Runs a program in the checkout. Its output goes to stderr, leaving stdout to the command that was asked for.
 * @param {string} program
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 * @returns {Promise<void>}
 */
export async function run(program, args, env = {}) {
  const child = spawn(program, args, { cwd: ROOT, env: { ...process.env, ...env }, stdio: ['ignore', 2, 2] });
  /** @type {(signal: NodeJS.Signals) => void} */
  const forward = (signal) => void child.kill(signal);
  process.on('SIGINT', forward).on('SIGTERM', forward);
  await once(child, 'exit').finally(() => process.off('SIGINT', forward).off('SIGTERM', forward));
  if (child.killed) throw new Error('it was interrupted');
  if (child.exitCode !== 0) throw new Error('see the output above');
}

/**
 * @param {string} path Relative to the checkout.
 * @returns {string[]}
 */
function sourceFiles(path) {
  const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
  if (!stats || /\.test\.ts$|\/generated$|\/\./.test(path)) return [];
  if (!stats.isDirectory()) return [path];
  return readdirSync(join(ROOT, path))
    .sort()
    .flatMap((name) => sourceFiles(`${path}/${name}`));
}

/**
 * @param {string[]} paths
 * @returns {string}
 */
export function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(sourceFiles))
    hash.update(`\0${file}\0`).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}

/** @returns {boolean} */
function lockIsHeld() {
  try {
    const pid = Number(readFileSync(LOCK, 'utf8'));
    // The file is empty for a moment after it is created.
    if (!pid) return Date.now() - statSync(LOCK).mtimeMs < 1000;
    const isZombie = existsSync('/proc') && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    return pid !== process.pid && !isZombie && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Two instances may be started from one checkout at the same moment.
 * @returns {Promise<void>}
 */
async function takeLock() {
  mkdirSync(STATE, { recursive: true });
  for (let waits = 0; ; waits++) {
    try {
      return writeFileSync(LOCK, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error;
    }
    if (!lockIsHeld()) rmSync(LOCK, { force: true });
    else if (waits === 0) console.error(`Waiting for another build in this checkout (${LOCK})...`);
    await sleep(100 + Math.random() * 100);
  }
}

/**
 * Does the work unless it is done, and ends the process if it fails.
 * @param {string} title
 * @param {() => boolean} isDone
 * @param {() => Promise<unknown>} work
 * @returns {Promise<void>}
 */
export async function step(title, isDone, work) {
  if (isDone()) return;
  try {
    await takeLock();
    try {
      if (isDone()) return;
      console.error(`${title}...`);
      await work();
    } finally {
      rmSync(LOCK, { force: true });
    }
  } catch (error) {
    fail(`${title} failed: ${error instanceof Error ? error.message : String(error)}.`);
  }
}

/**
 * A step that is done while its output exists and was made from inputs with this digest.
 * @param {{ title: string, name: string, digest: string, output: string }} target
 * @param {() => Promise<unknown>} work
 * @returns {Promise<void>}
 */
export function buildStep({ title, name, digest, output }, work) {
  const stamp = join(STATE, name);
  /** @type {() => boolean} */
  const isDone = () =>
    existsSync(join(ROOT, output)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest;
  return step(title, isDone, async () => {
    rmSync(stamp, { force: true });
    await work();
    writeFileSync(stamp, digest);
  });
}
