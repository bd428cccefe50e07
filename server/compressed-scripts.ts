import { readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import Negotiator from 'negotiator';
import { unlessMissing } from '@/platform/io/files';

const SCRIPT = /^\/_next\/(static\/chunks\/[\w~-]{1,100}\.js)$/;

/** Sends the build's Brotli copy of a script, since Next.js knows only gzip. False if the request is left to Next.js. */
export async function sendCompressedScript(
  root: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  const path = SCRIPT.exec(request.url ?? '')?.[1];
  if (!path || request.method !== 'GET' || !new Negotiator(request).encoding(['br'])) return false;
  const content = await readFile(join(root, '.next', `${path}.br`)).catch(unlessMissing);
  if (!content) return false;
  response
    .writeHead(200, {
      'Content-Type': 'application/javascript; charset=UTF-8',
      'Content-Encoding': 'br',
      'Content-Length': content.length,
      'Cache-Control': 'public, max-age=31536000, immutable',
      Vary: 'Accept-Encoding',
      'X-Content-Type-Options': 'nosniff',
    })
    .end(content);
  return true;
}
