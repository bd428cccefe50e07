import type { ServerResponse } from 'node:http';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { MEGABYTE } from '@/core/input/size-limit';
import type { GitAction } from '@/core/repositories/open';
import { GIT_SERVICES, openRepository } from '@/core/repositories/transport';
import { config } from '@/platform/config/config';
import { FLUSH, pktLine, toBytes } from '@/platform/git/pkt-line';
import { log } from '@/platform/observability/log';
import { BadRequest } from '../errors/bad-request';
import type { GatewayContext } from '../http/context';
import { basicCredential, identify } from '../http/credentials';
import { sendBytes } from '../http/send';
import { gitRequestBody } from './inflate';
import type { Caller } from '@/core/access/caller';

const MAX_FETCH_REQUEST_BYTES = 32 * MEGABYTE;

export interface GitRequest {
  action: GitAction;
  phase: 'advertisement' | 'result';
  projectPath: string;
}

/** The header becomes an environment variable of Git, so only a known version is passed on. */
function protocolOf(header: string | undefined): string | undefined {
  const offered = header?.split(':') ?? [];
  return ['version=2', 'version=1'].find((version) => offered.includes(version));
}

function serviceBanner(service: string): string {
  return pktLine(`# service=${service}\n`) + FLUSH;
}

function whenClosed(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  if (response.destroyed) controller.abort();
  // Aborting makes an error with its stack, which costs as much as a poll does.
  else response.once('close', () => response.writableFinished || controller.abort());
  return controller.signal;
}

function maxRequestBytes(action: GitAction): number {
  // Git enforces the push limit itself and tells the client. This higher limit only stops an endless body.
  return action === 'repository:push'
    ? 2 * config().maxPushBytes + MAX_FETCH_REQUEST_BYTES
    : MAX_FETCH_REQUEST_BYTES;
}

/** Authorises one request of Git's smart protocol, then streams it through Git. */
export async function serveGit(
  context: GatewayContext,
  { action, phase, projectPath }: GitRequest,
): Promise<Response> {
  const { incoming, outgoing } = context.env;
  const identifyCaller = (): Promise<Caller> =>
    identify(context, 'git', basicCredential(incoming.headers.authorization));
  const exchange = await openRepository(await identifyCaller(), action, projectPath, identifyCaller);

  const service = `git-${GIT_SERVICES[action]}`;
  if (
    phase === 'result' &&
    !incoming.headers['content-type']?.startsWith(`application/x-${service}-request`)
  ) {
    throw new BadRequest(`The Content-Type must be application/x-${service}-request.`, 415);
  }
  const protocol = protocolOf(context.req.header('git-protocol'));
  const userAgent = context.req.header('user-agent');
  const signal = whenClosed(outgoing);

  // The second header keeps nginx from buffering a pack.
  const headers = { 'Content-Type': `application/x-${service}-${phase}`, 'X-Accel-Buffering': 'no' };
  const isVersion2 = action === 'repository:fetch' && protocol === 'version=2';
  const banner = phase === 'advertisement' && !isVersion2 ? serviceBanner(service) : '';

  function openResponse(): ServerResponse {
    outgoing.writeHead(200, headers);
    if (banner) outgoing.write(banner);
    return outgoing;
  }

  try {
    const request =
      phase === 'result' ? gitRequestBody(incoming, maxRequestBytes(action), signal) : undefined;
    const outcome = await exchange({ protocol, userAgent, request, openResponse, signal });
    if (Buffer.isBuffer(outcome))
      return sendBytes(context, headers, ...(banner ? [toBytes(banner), outcome] : [outcome]));
    if (!outcome && !outgoing.headersSent) {
      throw request
        ? new BadRequest('Git could not make sense of the request.')
        : new Error('Git could not list refs');
    }
    (outgoing.headersSent ? outgoing : openResponse()).end();
  } catch (error) {
    if (!signal.aborted && !outgoing.headersSent) throw error;
    if (!signal.aborted) log().warn({ err: error }, 'git response cut short');
    outgoing.destroy();
  }
  return RESPONSE_ALREADY_SENT;
}
