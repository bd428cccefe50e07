import { z } from 'zod';
import { authorize, authorizeAnyCaller } from '@/core/access/authorize';
import { ANONYMOUS, type Caller } from '@/core/access/caller';
import type { TokenCredential } from '@/core/access/identify';
import { POLICY, type InstanceAction, type NamespaceAction } from '@/core/access/policy';
import { refFromId, refTo, type NamespaceKind, type NamespaceRef } from '@/core/namespace-tree/ref';
import { followInstanceKey } from '@/platform/crypto/key-in-use';
import type { GatewayContext } from '../http/context';
import { bearerCredential, headerSecret, identify } from '../http/credentials';
import { errorResponse, type ValidationWording } from './errors';
import { publicUrlOf, SECRET_PARAMS } from './paging';
import { parseParams } from './params';
import { paramsFromFields, readBodyParams, type RawParams } from './read-params';

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface ApiRoute {
  method: Method;
  path: string;
  action: InstanceAction | NamespaceAction;
  params: z.ZodType;
  serve: (context: GatewayContext) => Promise<Response>;
}

interface Call<Params> {
  caller: Caller;
  params: Params;
  /** All that was sent, unchecked. */
  raw: RawParams;
  request: Request;
  context: GatewayContext;
}

interface Definition<Action, Schema extends z.ZodType, Extra = unknown> extends ValidationWording {
  method: Method;
  path: string;
  /** Authorised before any parameter is validated. The function in `core` checks again for itself. */
  action: Action;
  /** Taken from the query, the body and the path, the last of these winning. */
  params: Schema;
  handle: (call: Call<z.output<Schema>> & Extra) => Promise<Response> | Response;
}

interface InNamespace {
  ref: { kind: NamespaceKind; id: number };
}

export const noParams = z.object({});

export function created(body: object): Response {
  return Response.json(body, { status: 201 });
}

export function noContent(): Response {
  return new Response(null, { status: 204 });
}

function credentialOf(context: GatewayContext, params: RawParams): TokenCredential | undefined {
  const secret = SECRET_PARAMS.map((name) => params[name]).find((value) => typeof value === 'string');
  return (
    headerSecret(context.req.header('private-token') ?? context.req.header('deploy-token')) ??
    bearerCredential(context.req.header('authorization')) ??
    (secret === undefined ? undefined : { secret })
  );
}

interface Opened {
  caller: Caller;
  /** Throws if the parameters could not be read. Deferred, so that only an authorised caller sees that error. */
  rawParams: () => RawParams;
}

async function open(context: GatewayContext, action: ApiRoute['action']): Promise<Opened> {
  const query = paramsFromFields(new URL(context.req.url).searchParams);
  const [body] = await Promise.allSettled([readBodyParams(context.req.raw)]);
  const params = { ...query, ...(body.status === 'fulfilled' && body.value), ...context.req.param() };
  // Any of these may encrypt a value, and a console-only node has no other way to learn of a new key.
  if (['POST', 'PUT', 'PATCH'].includes(context.req.method)) await followInstanceKey();
  return {
    caller: POLICY[action].anybody
      ? ANONYMOUS
      : await identify(context, 'api', credentialOf(context, params)),
    rawParams: () => {
      if (body.status === 'rejected') throw body.reason;
      return params;
    },
  };
}

function toRoute(
  { method, path, action, params, ...wording }: Omit<ApiRoute, 'serve'> & ValidationWording,
  serve: (context: GatewayContext, opened: Opened) => Promise<Response> | Response,
): ApiRoute {
  return {
    method,
    path,
    action,
    params,
    serve: (context) =>
      open(context, action)
        .then((opened) => serve(context, opened))
        .catch((error: unknown) => errorResponse(error, wording)),
  };
}

export function instanceRoute<Schema extends z.ZodType>(
  definition: Definition<InstanceAction, Schema>,
): ApiRoute {
  return toRoute(definition, (context, { caller, rawParams }) => {
    authorizeAnyCaller(caller, definition.action);
    return definition.handle({
      caller,
      params: parseParams(definition.params, rawParams()),
      raw: rawParams(),
      request: context.req.raw,
      context,
    });
  });
}

export function isFormerPath(named: NamespaceRef, { pathKey }: { pathKey: string }): boolean {
  return 'path' in named && named.path.toLowerCase() !== pathKey;
}

export function movedResponse(request: Request, kind: NamespaceKind, id: number): Response {
  if (!['GET', 'HEAD'].includes(request.method)) {
    return Response.json({ message: `Non GET methods are not allowed for moved ${kind}s` }, { status: 405 });
  }
  const url = publicUrlOf(request);
  url.pathname = url.pathname.replace(/^(\/api\/v4\/\w+\/)[^/]+/, `$1${id}`);
  return Response.json(
    { message: `301 Moved Permanently to ${url.href}` },
    { status: 301, headers: { Location: url.href } },
  );
}

/** The route below `/projects/:id` and `/groups/:id`, or below one of them. */
export function namespaceRoutes<Schema extends z.ZodType>(
  definition: Definition<NamespaceAction, Schema, InNamespace>,
  kinds: NamespaceKind[] = ['project', 'group'],
): ApiRoute[] {
  return kinds.map((kind) =>
    toRoute(
      { ...definition, path: `/${kind}s/:id${definition.path}` },
      async (context, { caller, rawParams }) => {
        const named = refFromId(kind, context.req.param('id') ?? '');
        const { namespace } = await authorize(caller, definition.action, named);
        const request = context.req.raw;
        if (isFormerPath(named, namespace)) return movedResponse(request, kind, namespace.id);
        const raw = rawParams();
        const params = parseParams(definition.params, raw);
        return definition.handle({ caller, params, raw, request, context, ref: refTo(namespace) });
      },
    ),
  );
}

export function projectRoutes<Schema extends z.ZodType>(
  definition: Definition<NamespaceAction, Schema, InNamespace>,
): ApiRoute[] {
  return namespaceRoutes(definition, ['project']);
}

/** The route below groups (or the given kinds), and for the whole instance, where `ref` is null. */
export function namespaceOrInstanceRoutes<Schema extends z.ZodType>(
  {
    instanceAction,
    ...definition
  }: Definition<NamespaceAction, Schema, { ref: InNamespace['ref'] | null }> & {
    instanceAction: InstanceAction;
  },
  kinds: NamespaceKind[] = ['group'],
): ApiRoute[] {
  return [
    ...namespaceRoutes(definition, kinds),
    instanceRoute({
      ...definition,
      action: instanceAction,
      handle: (call) => definition.handle({ ...call, ref: null }),
    }),
  ];
}
