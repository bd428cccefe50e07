import type { IncomingMessage } from 'node:http';
import { addAbortSignal } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errorCode } from '@/platform/errors';
import { limited, tooLarge } from '../limited-body';
import { BadRequest } from '../refusal';

async function* inflated(request: IncomingMessage, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  try {
    yield* request.pipe(addAbortSignal(signal, createGunzip()));
  } catch (error) {
    throw errorCode(error)?.startsWith('Z_') ? new BadRequest('The request body is not valid gzip.') : error;
  }
}

/** Git compresses its larger fetch requests. The limit applies to what they inflate to. */
export function gitRequestBody(
  request: IncomingMessage,
  maxBytes: number,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  if (Number(request.headers['content-length']) > maxBytes) throw tooLarge(maxBytes);
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'gzip' || encoding === 'x-gzip') return limited(inflated(request, signal), maxBytes);
  if (encoding !== 'identity')
    throw new BadRequest('The only Content-Encoding that Git requests take is gzip.', 415);
  // The socket has to outlive a refused body, to carry the refusal.
  return limited(request.iterator({ destroyOnReturn: false }), maxBytes);
}
