// Starts Git. Plain JavaScript, because the launcher runs it as it stands.
import { execFile, spawn } from 'node:child_process';

const COMMAND_TIMEOUT_MS = 30_000;
const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;
const MAX_STDERR_LENGTH = 4000;

/**
 * @typedef {object} Command
 * @property {string[]} args
 * @property {NodeJS.ProcessEnv} env
 * @property {string} [input] For a short command.
 * @property {boolean} [ownGroup] Makes it the leader of a process group, which is then stopped as a whole.
 */

/**
 * @typedef {object} Ending
 * @property {number | string} status The exit status, or the signal or error that took its place.
 * @property {string} stderr The end of what it wrote there.
 */

/**
 * @typedef {object} GitProcess
 * @property {import('node:stream').Writable} stdin
 * @property {import('node:stream').Readable} stdout
 * @property {Promise<Ending>} ended Its output may still be unread by then.
 * @property {() => void} stop
 */

/**
 * @param {Command} command
 * @returns {Promise<Ending & { stdout: Buffer }>}
 */
export function runChild({ args, env, input }) {
  return new Promise((resolve) => {
    const options = { cwd: '/', env, timeout: COMMAND_TIMEOUT_MS, maxBuffer: MAX_OUTPUT_BYTES };
    const child = execFile('git', args, { ...options, encoding: 'buffer' }, (error, stdout, stderr) =>
      resolve({
        status: error ? (error.code ?? error.signal ?? 1) : 0,
        stdout,
        stderr: stderr.subarray(-MAX_STDERR_LENGTH).toString().trim(),
      }),
    );
    // Ignore EPIPE: a command may exit without reading its input, and its exit status reports any real error.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

/**
 * @param {Command} command
 * @returns {GitProcess}
 */
export function startChild({ args, env, ownGroup }) {
  const child = spawn('git', args, { cwd: '/', env, detached: ownGroup });
  /** @type {Promise<Ending['status']>} */
  const status = new Promise((resolve) =>
    child
      .on('exit', (code, signal) => resolve(code ?? signal ?? 1))
      .on('error', (error) => resolve(error.message)),
  );
  // Without a file descriptor to spare, there are no streams.
  if (!child.stderr) throw new Error('Git could not be started.');
  let stderr = '';
  child.stderr.on(
    'data',
    (/** @type {Buffer} */ chunk) => (stderr = (stderr + chunk.toString()).slice(-MAX_STDERR_LENGTH)),
  );
  const stderrClosed = new Promise((resolve) => child.stderr.on('close', resolve));
  return {
    stdin: child.stdin.on('error', () => undefined),
    stdout: child.stdout,
    ended: stderrClosed.then(async () => ({ status: await status, stderr: stderr.trim() })),
    stop() {
      if (child.pid && child.exitCode === null && child.signalCode === null)
        process.kill(ownGroup ? -child.pid : child.pid, 'SIGTERM');
    },
  };
}
