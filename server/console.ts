import { readFile } from 'node:fs/promises';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { isIPv6 } from 'node:net';
import { join } from 'node:path';
import { config } from '@/platform/config/config';
import { sendCompressedScript } from './compressed-scripts';

/** Where the console's build is, and whether Next.js reloads it from the source. */
export interface ConsoleOptions {
  root: string;
  dev?: boolean;
}

export type RequestHandler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const MAX_BODY_BYTES = 1024 * 1024;

function ownHostname(): string {
  const { host } = config();
  if (host === '0.0.0.0' || host === '::') return '127.0.0.1';
  return isIPv6(host) ? `[${host}]` : host;
}

/**
 * Next.js trusts forwarded headers from anybody, and its CSRF check compares a server action's Origin with them.
 * So the client's are removed, and the public origin is made to pass whatever Host a proxy sent.
 */
function replaceForwardedHeaders({ headers }: IncomingMessage): void {
  for (const name of Object.keys(headers))
    if (/^(x-)?forwarded/.test(name)) Reflect.deleteProperty(headers, name);
  if (headers.origin === config().url) headers['x-forwarded-host'] = new URL(config().url).host;
}

/** The settings that the build recorded. Loading next.config.mjs instead would need the source and the compiler. */
async function builtConfig(root: string): Promise<string> {
  const recorded = await readFile(join(root, '.next', 'required-server-files.json'), 'utf8');
  return JSON.stringify((JSON.parse(recorded) as { config: unknown }).config);
}

export async function startConsole(
  { root, dev = false }: ConsoleOptions,
  httpServer: Server,
): Promise<RequestHandler> {
  const { port, url } = config();
  Object.assign(process.env, {
    NODE_ENV: dev ? 'development' : 'production',
    NEXT_TELEMETRY_DISABLED: '1',
    NEXTAUTH_URL: url,
    // Where Next.js sends requests to itself. Unset, it would go by the client's Host header.
    __NEXT_PRIVATE_ORIGIN: `http://${ownHostname()}:${port}`,
  });
  if (!dev) process.env.__NEXT_PRIVATE_STANDALONE_CONFIG = await builtConfig(root);
  process.chdir(root);
  const { default: next } = await import('next');
  const app = next({ dir: root, dev, hostname: ownHostname(), port, httpServer });
  await app.prepare();
  const handle = app.getRequestHandler();
  return async (request, response) => {
    if (Number(request.headers['content-length']) > MAX_BODY_BYTES) {
      response
        .writeHead(413, { 'Content-Type': 'text/plain' })
        .end('The request body is larger than the limit of 1 MB.\n');
      return;
    }
    if (!dev && (await sendCompressedScript(root, request, response))) return;
    replaceForwardedHeaders(request);
    return handle(request, response);
  };
}
