import { pipeline } from 'node:stream/promises';
import type { Bytes } from '../io/bytes';
import { errorCode } from '../runtime/errors';
import { spawnGit } from './run';

/** Git is spawned on the first read, and stopped when the reader finishes or gives up. It takes no slot. */
export async function* streamGit(
  gitDir: string,
  args: string[],
  input: string | Bytes = '',
  signal?: AbortSignal,
): AsyncGenerator<Buffer> {
  signal?.throwIfAborted();
  const git = await spawnGit([`--git-dir=${gitDir}`, ...args], [], {});
  const fed = pipeline(typeof input === 'string' ? [input] : input, git.stdin).catch((error: unknown) => {
    // A command may exit without reading its input, and its exit status reports any real error.
    if (
      !['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED', 'ERR_STREAM_PREMATURE_CLOSE'].includes(
        errorCode(error) ?? '',
      )
    )
      throw error;
  });
  fed.catch(() => undefined);
  signal?.addEventListener('abort', git.stop);
  try {
    signal?.throwIfAborted();
    yield* git.stdout;
    const [{ status, stderr }] = await Promise.all([git.ended, fed]);
    signal?.throwIfAborted();
    // Git skips a ref that it cannot read, and still exits with 0.
    if (status !== 0 || stderr.includes('ignoring broken ref'))
      throw new Error(`git ${args[0]} exited with ${status}: ${stderr}`);
  } finally {
    signal?.removeEventListener('abort', git.stop);
    git.stop();
    git.stdout.destroy();
  }
}
