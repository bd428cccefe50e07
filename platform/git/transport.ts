import { PassThrough, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { config } from '../config/config';
import { log } from '../observability/log';
import type { ClientLink } from '../http/request-context';
import type { Bytes } from '../io/bytes';
import { HIDE_OWN_REFS, KEEP_DROPPED_COMMITS } from './dropped';
import type { GitProcess } from './launcher/client';
import { admitRepository, explainFailure } from './ownership';
import { objectChecks, repositoryPath } from './repository';
import { spawnGit } from './run';
import { takeGitSlot } from './slots';

const WIND_DOWN_MS = 60_000;

export type GitService = 'upload-pack' | 'receive-pack';

/** One request of Git's smart protocol. */
export interface GitExchange {
  /** The client's Git-Protocol header. */
  protocol: string | undefined;
  userAgent?: string;
  /** Absent when the client asks for the advertisement of refs. */
  request: AsyncIterable<Uint8Array> | undefined;
  /** Called on Git's first output. The stream is left open for the caller to end. */
  openResponse: () => Writable;
  /** Fires when the client has disconnected. */
  signal: AbortSignal;
  /** The connection that Git's output waits on, if it is not that of the current request. */
  link?: ClientLink;
  /** For a push: Git refuses to move a branch to a commit that does not descend from its tip. */
  fastForwardOnly?: boolean;
}

function settingsFor(service: GitService, fastForwardOnly = false): string[] {
  if (service === 'upload-pack') {
    // A partial clone comes back later for single objects.
    return [HIDE_OWN_REFS, 'uploadpack.allowFilter=true', 'uploadpack.allowAnySHA1InWant=true'];
  }
  return [
    `receive.maxInputSize=${config().maxPushBytes}`,
    ...objectChecks('receive'),
    ...KEEP_DROPPED_COMMITS,
    'receive.advertisePushOptions=true',
    // Git refuses anyway. Unless this is set, it also advises the client to change the server's configuration.
    'receive.denyDeleteCurrent=refuse',
    ...(fastForwardOnly ? ['receive.denyNonFastForwards=true'] : []),
  ];
}

/**
 * receive-pack removes a partial pack when its input ends, but not when it gets a signal, SIGPIPE included. So it is left
 * to end by itself, and its output is discarded.
 */
function windDown(git: GitProcess): void {
  git.stdin.destroy();
  git.stdout.unpipe().resume();
  const deadline = setTimeout(git.stop, WIND_DOWN_MS).unref();
  void git.ended.then(() => clearTimeout(deadline));
}

type Rewrite = (output: Bytes) => Bytes;

/** `exchangeWithGit`, for a caller that holds a slot. */
export async function runExchange(
  service: GitService,
  storageKey: string,
  { protocol, request, openResponse, signal, fastForwardOnly }: GitExchange,
  rewrite: Rewrite = (output) => output,
): Promise<boolean> {
  const gitDir = repositoryPath(storageKey);
  const isPush = service === 'receive-pack';
  const admission = await admitRepository(gitDir, isPush ? 'write' : 'read');
  signal.throwIfAborted();
  const mode = request ? [] : ['--advertise-refs'];
  const git = await spawnGit(
    [service, '--stateless-rpc', ...mode, gitDir],
    [...settingsFor(service, fastForwardOnly), ...admission],
    protocol ? { GIT_PROTOCOL: protocol } : {},
    // The commands that check a pushed pack would outlive receive-pack.
    { ownGroup: isPush },
  );
  const stdout = isPush ? git.stdout.pipe(new PassThrough()) : git.stdout;
  function stop(): void {
    if (isPush) windDown(git);
    else git.stop();
    stdout.destroy();
  }
  signal.addEventListener('abort', stop);

  async function feed(): Promise<void> {
    // Git stops reading when it rejects a push. The rest is drained, or the client would never read why.
    for await (const chunk of request ?? []) {
      if (git.stdin.writable) await new Promise((written) => git.stdin.write(chunk, written));
    }
    git.stdin.end();
  }

  async function relay(): Promise<void> {
    const output = rewrite(stdout)[Symbol.asyncIterator]();
    const first = await output.next();
    if (first.done) return;
    const response = openResponse();
    response.write(first.value);
    await pipeline({ [Symbol.asyncIterator]: () => output }, response, { end: false, signal });
  }

  try {
    signal.throwIfAborted();
    await Promise.all([git.ended, feed(), relay()]);
  } finally {
    stop();
    signal.removeEventListener('abort', stop);
    if (isPush) await git.ended;
  }
  const { status, stderr } = await git.ended;
  if (status !== 0 && !signal.aborted) {
    log().warn({ service, storageKey, stderr }, 'git failed');
    await explainFailure(gitDir, stderr);
  }
  return status === 0;
}

/** Streams a request through Git, and returns whether Git succeeded. Only the repacking that a push may start outlives the call. */
export async function exchangeWithGit(
  service: GitService,
  storageKey: string,
  exchange: GitExchange,
  rewrite?: Rewrite,
): Promise<boolean> {
  const release = await takeGitSlot(exchange.signal, exchange.link);
  return runExchange(service, storageKey, exchange, rewrite).finally(release);
}
