import type { IncomingHttpHeaders } from 'node:http';
import parseRange from 'range-parser';
import type { ReadableBlob } from '@/core/blobs/keep';
import { BadRequest } from '../errors/bad-request';
import type { GatewayContext } from './context';
import { isFresh, sendBytes, sendStream } from './send';

/** With multiple ranges, or a malformed one, the whole blob is sent. */
function rangeOf(
  context: GatewayContext,
  size: number,
  etag: string,
): parseRange.Range | 'unsatisfiable' | undefined {
  const { range, 'if-range': condition = etag } = context.env.incoming.headers;
  if (!range?.startsWith('bytes=') || condition !== etag) return undefined;
  // range-parser calls a suffix range longer than the blob unsatisfiable, but HTTP says to send the whole blob.
  if (Number(/^bytes=-(\d+)$/.exec(range)?.[1]) > size) return undefined;
  const ranges = parseRange(size, range, { combine: true });
  if (ranges === -1) return 'unsatisfiable';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

/** An If-Range would mean nothing to the bucket. A secret in any header but Authorization would be sent on to it. */
function canFollow(headers: IncomingHttpHeaders): boolean {
  return headers.authorization !== undefined && headers['if-range'] === undefined;
}

/** Streams a blob, with HEAD, range and conditional requests, and never with a type that a browser would execute. */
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

  const url =
    blob.signedUrl &&
    canFollow(incoming.headers) &&
    (await blob.signedUrl(extra['Content-Disposition'] ?? 'attachment'));
  if (url)
    return new Response(null, {
      status: 302,
      headers: { ...extra, Location: url, 'Cache-Control': 'no-store' },
    });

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
