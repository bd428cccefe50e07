import { Hono } from 'hono';
import { createApi } from './api/app';
import type { GatewayEnv } from './context';
import { createGit } from './git/app';
import { createOperations } from './operations';
import { createPackages } from './packages/app';
import { liveness, readiness } from './probes';
import { createRegistry } from './registry/app';

export { isForGateway } from './paths';

export function createGateway(): Hono<GatewayEnv> {
  const app = new Hono<GatewayEnv>({ strict: false });
  app.use(async (context, next) => {
    // By now the URL is resolved, and such a request would be served as one for somewhere else.
    if (!/^[^?]*[/\\](\.|%2e){2}([/\\?]|$)/i.test(context.env.incoming.url ?? '')) return next();
    return context.json({ error: 'A path cannot have ".." in it.' }, 400);
  });
  app.get('/-/liveness', liveness);
  app.get('/-/readiness', readiness);
  app.route('/', createOperations());
  app.route('/api/v4', createPackages());
  app.route('/api/v4', createApi());
  app.route('/', createRegistry());
  app.route('/', createGit());
  app.notFound((context) => context.json({ error: '404 Not Found' }, 404));
  return app;
}
