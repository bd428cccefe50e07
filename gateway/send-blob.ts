import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import parseRange from 'range-parser';
import type { ReadableBlob } from '@/core/blobs/keep';
import { errorCode } from '@/platform/errors';
import { log } from '@/platform/log';
import { sendAll } from '@/platform/send';
import type { GatewayContext } from './context';
import { BadRequest } from './refusal';

export function isFresh(context: GatewayContext, etag: string): boolean {
  return (context.env.incoming.headers['if-none-match'] ?? '')
    .split(/\s*,\s*/)
    .some((known) => known.replace(/^W\//, '') === etag);
}

/** Several ranges, or a malformed one, get the whole. */
function rangeOf(
  context: GatewayContext,
  size: number,
  etag: string,
): parseRange.Range | 'unsatisfiable' | undefined {
  const { range, 'if-range': condition = etag } = context.env.incoming.headers;
  if (!range?.startsWith('bytes=') || condition !== etag) return undefined;
  // The library takes a suffix longer than the blob for unsatisfiable, where HTTP means the whole.
  if (Number(/^bytes=-(\d+)$/.exec(range)?.[1]) > size) return undefined;
  const ranges = parseRange(size, range, { combine: true });
  if (ranges === -1) return 'unsatisfiable';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

/** A Content-Disposition that names the last segment of a path. */
export function attachment(path: string): string {
  const name = path.replace(/.*\//s, '');
  const plain = name.replace(/[^\w.+~@!-]/g, '_');
  const exact = encodeURIComponent(name.toWellFormed()).replace(
    /['()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${plain}"${plain === name ? '' : `; filename*=UTF-8''${exact}`}`;
}

/** Straight to the socket: a standard Response costs more than all the rest of a small request. */
export function sendBytes(
  { env: { outgoing } }: GatewayContext,
  headers: Record<string, string>,
  content: Uint8Array,
): Response {
  outgoing.writeHead(200, { ...headers, 'Content-Length': content.length }).end(content);
  return RESPONSE_ALREADY_SENT;
}

export async function sendStream(
  { env: { outgoing } }: GatewayContext,
  status: number,
  headers: Record<string, string>,
  bytes: AsyncIterable<Uint8Array>,
): Promise<Response> {
  // Up to the first bytes, a failure can still be answered properly.
  const chunks = bytes[Symbol.asyncIterator]();
  const first = await chunks.next();
  try {
    outgoing.writeHead(status, headers);
    await sendAll(first.done ? [] : [first.value], outgoing);
    await sendAll({ [Symbol.asyncIterator]: () => chunks }, outgoing);
    outgoing.end();
  } catch (error) {
    if (errorCode(error) !== 'ERR_STREAM_PREMATURE_CLOSE') log().warn({ err: error }, 'download cut short');
    outgoing.destroy();
  } finally {
    await chunks.return?.();
  }
  return RESPONSE_ALREADY_SENT;
}

/** Streams a blob, with HEAD, range and conditional requests. It is never served as anything that a browser runs. */
export async function sendBlob(
  context: GatewayContext,
  blob: ReadableBlob,
  extra: Record<string, string>,
): Promise<Response> {
  const { incoming, outgoing } = context.env;
  const etag = `"${blob.digest}"`;
  const common = {
    'Content-Type': 'application/octet-stream',
    ...extra,
    ETag: etag,
    'Accept-Ranges': 'bytes',
  };
  if (isFresh(context, etag)) return new Response(null, { status: 304, headers: common });
  if (incoming.method === 'HEAD')
    return new Response(null, { headers: { ...common, 'Content-Length': String(blob.size) } });

  const range = rangeOf(context, blob.size, etag);
  if (range === 'unsatisfiable') {
    outgoing.setHeader('Content-Range', `bytes */${blob.size}`);
    throw new BadRequest(`The range lies outside the file's ${blob.size} bytes.`, 416);
  }

  const sent = {
    ...common,
    'Content-Length': String(range ? range.end - range.start + 1 : blob.size),
    ...(range && { 'Content-Range': `bytes ${range.start}-${range.end}/${blob.size}` }),
  };
  const content = await (blob.open ?? blob.read)(range);
  if (!Buffer.isBuffer(content)) return sendStream(context, range ? 206 : 200, sent, content);
  if (content.length !== blob.size) throw new Error(`The blob ${blob.digest} has the wrong size`);
  return sendBytes(context, sent, content);
}
