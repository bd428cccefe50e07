import type { IncomingHttpHeaders } from 'node:http';
import { Hono } from 'hono';
import { isDatabaseReachable } from '@/platform/database/client';
import { createApi } from './api/app';
import type { GatewayEnv } from './context';
import { createGit, isGitPath } from './git/app';
import { createPackages } from './packages/app';
import { createRegistry } from './registry/app';

/** Paths that only machines ask for. Even where nothing is served, they never get a page. */
const MACHINE_PATHS = /^\/(api(?!\/auth\/)|v1|v2|jwt|-\/readiness|-\/liveness)(\/|$)/;

/** Git, or anything that comes with a token and does not ask for a page. */
function isMachine({ accept = '', cookie, ...headers }: IncomingHttpHeaders): boolean {
  const hasToken = ['authorization', 'deploy-token', 'private-token'].some((name) => name in headers);
  return /^git\b/.test(headers['user-agent'] ?? '') || (hasToken && !cookie && !accept.includes('text/html'));
}

export function isForGateway(path: string, headers: IncomingHttpHeaders): boolean {
  // A browser behind a proxy that asks for a password sends that along for the sign-in page's own requests.
  const isForSignIn = /^\/(_next\/|api\/auth\/|icon\.svg$)/.test(path);
  return MACHINE_PATHS.test(path) || isGitPath(path) || (!isForSignIn && isMachine(headers));
}

export function createGateway(): Hono<GatewayEnv> {
  const app = new Hono<GatewayEnv>({ strict: false });
  app.use(async (context, next) => {
    // By now the URL is resolved, and such a request would be served as one for somewhere else.
    if (!/^[^?]*[/\\](\.|%2e){2}([/\\?]|$)/i.test(context.env.incoming.url ?? '')) return next();
    return context.json({ error: 'A path cannot have ".." in it.' }, 400);
  });
  app.get('/-/liveness', (context) => context.json({ status: 'ok' }));
  app.get('/-/readiness', async (context) =>
    (await isDatabaseReachable())
      ? context.json({ status: 'ok' })
      : context.json({ status: 'failed', message: 'The database is unavailable.' }, 503),
  );
  app.route('/api/v4', createPackages());
  app.route('/api/v4', createApi());
  app.route('/', createRegistry());
  app.route('/', createGit());
  app.notFound((context) => context.json({ error: '404 Not Found' }, 404));
  return app;
}
