import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { errorCode } from '@/platform/runtime/errors';
import { log } from '@/platform/observability/log';
import { writeAll } from '@/platform/io/write-all';
import type { GatewayContext } from './context';

export function isFresh(context: GatewayContext, etag: string): boolean {
  return (context.env.incoming.headers['if-none-match'] ?? '')
    .split(/\s*,\s*/)
    .some((known) => known === '*' || known.replace(/^W\//, '') === etag);
}

/** Writes straight to the socket: building a standard Response costs more than all the rest of a small request. */
export function sendBytes(
  { env: { outgoing } }: GatewayContext,
  headers: Record<string, string>,
  ...parts: Uint8Array[]
): Response {
  outgoing.writeHead(200, {
    ...headers,
    'Content-Length': parts.reduce((total, { length }) => total + length, 0),
  });
  const last = parts.pop();
  for (const part of parts) outgoing.write(part);
  outgoing.end(last);
  return RESPONSE_ALREADY_SENT;
}

export async function sendStream(
  { env: { outgoing } }: GatewayContext,
  status: number,
  headers: Record<string, string>,
  bytes: AsyncIterable<Uint8Array>,
): Promise<Response> {
  // Read the first chunk before sending headers, so that an early error can still get an error response.
  const chunks = bytes[Symbol.asyncIterator]();
  const first = await chunks.next();
  try {
    outgoing.writeHead(status, headers);
    await writeAll(first.done ? [] : [first.value], outgoing);
    await writeAll({ [Symbol.asyncIterator]: () => chunks }, outgoing);
    outgoing.end();
  } catch (error) {
    if (errorCode(error) !== 'ERR_STREAM_PREMATURE_CLOSE') log().warn({ err: error }, 'download cut short');
    outgoing.destroy();
  } finally {
    await chunks.return?.();
  }
  return RESPONSE_ALREADY_SENT;
}
