import { hash } from 'node:crypto';
import { Readable, Writable } from 'node:stream';
import type { Bytes } from '../io/bytes';
import { config } from '../config/config';
import { metrics } from '../observability/metrics';
import { currentRequest } from '../http/request-context';
import { whileRefsStay } from './ref-cache';
import { stateOfRefs } from './ref-state';
import { takeGitSlot } from './slots';
import { sharedSpool } from './spools';
import { exchangeWithGit, runExchange, type GitExchange } from './transport';

const MAX_REQUEST_BYTES = 256 * 1024;

/** Some 50,000 refs. A longer list is streamed from Git each time. */
const MAX_LISTING_BYTES = 4 * 1024 * 1024;

const LISTING_TIMEOUT_MS = 120_000;

/** Returns a stream of the entire request, and also a buffer of it if it is short. */
async function peek(request: Bytes): Promise<{ whole?: Buffer; bytes: () => Bytes }> {
  const rest = request[Symbol.asyncIterator]();
  const chunks: Uint8Array[] = [];
  let size = 0;
  while (size <= MAX_REQUEST_BYTES) {
    const next = await rest.next();
    if (next.done) return { whole: Buffer.concat(chunks), bytes: () => Readable.from(chunks) };
    chunks.push(next.value);
    size += next.value.length;
  }
  async function* rejoined(): Bytes {
    yield* chunks;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return { bytes: rejoined };
}

/** Git's whole answer. Null if it is too long, and undefined if Git has refused. The caller holds a slot. */
async function collect(
  storageKey: string,
  protocol: string | undefined,
  request: Buffer | undefined,
): Promise<Buffer | null | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  const stop = new AbortController();
  const timeout = setTimeout(() => stop.abort(), LISTING_TIMEOUT_MS);
  const sink = new Writable({
    write(chunk: Buffer, _, done) {
      size += chunk.length;
      if (size > MAX_LISTING_BYTES) stop.abort();
      else chunks.push(chunk);
      done();
    },
  });
  const exchange = {
    protocol,
    request: request && Readable.from([request]),
    openResponse: () => sink,
    signal: stop.signal,
  };
  try {
    const succeeded = await runExchange('upload-pack', storageKey, exchange);
    return size > MAX_LISTING_BYTES ? null : succeeded ? Buffer.concat(chunks) : undefined;
  } catch (error) {
    if (size > MAX_LISTING_BYTES) return null;
    throw error;
  } finally {
    clearTimeout(timeout);
  }
}

let capabilities: Buffer | null | undefined;

/** For an advertisement, or `ls-refs`. */
async function listing(
  storageKey: string,
  { protocol, signal }: GitExchange,
  request?: Buffer,
): Promise<Buffer | null | undefined> {
  const compute = (): ReturnType<typeof collect> => collect(storageKey, protocol, request);
  const admit = (): Promise<() => void> => takeGitSlot(signal);
  if (request || protocol !== 'version=2')
    return whileRefsStay(
      storageKey,
      `refs ${protocol} ${request && hash('sha256', request, 'base64')}`,
      compute,
      admit,
    );
  // Git shows its user the text of an error only in answer to this first request, so the repository is looked at.
  await stateOfRefs(storageKey);
  // Protocol v2 starts with its capabilities, which are the same for every repository.
  return (capabilities ??= await whileRefsStay(storageKey, 'capabilities', compute, admit));
}

/**
 * `exchangeWithGit` for upload-pack, where clients that ask the same of the same refs share one computation. A short
 * answer is returned whole, and is for the caller to send. The caller has decided access for this very request.
 */
export async function exchangeForFetch(storageKey: string, exchange: GitExchange): Promise<boolean | Buffer> {
  const { protocol, request, openResponse, signal } = exchange;
  const { whole, bytes } = request ? await peek(request) : {};
  const unshared = (): Promise<boolean> =>
    exchangeWithGit('upload-pack', storageKey, { ...exchange, request: bytes?.() });
  if (
    !request ||
    (protocol === 'version=2' && whole?.includes('command=ls-refs') && !whole.includes('command=fetch'))
  )
    return (await listing(storageKey, exchange, whole)) ?? unshared();
  if (!whole?.includes('want ') || config().gitCacheBytes === 0) return unshared();

  const key = `${storageKey} ${protocol} ${hash('sha256', whole, 'hex')} ${await stateOfRefs(storageKey)}`;
  const { spool, isHit } = sharedSpool(key, (link) =>
    exchangeWithGit('upload-pack', storageKey, {
      protocol,
      request: bytes?.(),
      openResponse: () => link.input,
      signal: link.abandoned.signal,
      link,
    }),
  );
  metrics().packCache.inc({ result: isHit ? 'hit' : 'miss' });
  return spool ? spool.copyTo(openResponse, currentRequest()?.link, signal) : unshared();
}
