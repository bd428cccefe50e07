import type { Bytes } from '../io/bytes';
import { writeAll } from '../io/write-all';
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
  // Not `pipeline`, which waits for ever on a socket that has closed already.
  const fed = writeAll(typeof input === 'string' ? [Buffer.from(input)] : input, git.stdin)
    .finally(() => git.stdin.end())
    .catch((error: unknown) => {
      // A command may exit without reading its input, and its exit status reports any real error.
      if (errorCode(error) !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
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
