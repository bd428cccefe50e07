import { failureOf, missing } from '@/core/errors';
import type { Denial } from '@/core/errors/denial';
import { openImage, type ImageAction, type OpenImage } from '@/core/images/open';
import { requireScope, type Endpoint, type RegistryCall, type RegistryRoute } from './route';
import { covers, type Verb } from './scopes';

const VERBS: Record<ImageAction, Verb> = {
  'image:pull': 'pull',
  'image:push': 'push',
  'image:delete': 'delete',
};

/** The denials that a pushing client should be told in words. It handles the others by their status alone. */
const NEEDS_EXPLAINING: Record<Denial['reason'], boolean> = {
  'missing-scope': true,
  'role-too-low': true,
  'job-confined': true,
  'deploy-tokens-barred': true,
  'address-not-allowed': true,
  'external-refusal': true,
  'external-no-answer': true,
  'no-credential': false,
  'bad-credential': false,
  expired: false,
  revoked: false,
  paused: false,
  'secret-replaced': false,
  'secret-dropped': false,
  'credential-expired': false,
  'rule-deleted': false,
  'job-over': false,
  'runner-stopped': false,
  'user-blocked': false,
  'second-factor-required': false,
  'deploy-token-not-accepted': false,
  'not-found': false,
  'name-not-allowed': false,
  'not-for-deploy-tokens': false,
  'group-token-required': false,
  'session-required': false,
  'admin-required': false,
};

/** Whether a client is asking what the image has, in order to push the rest. */
export function isProbing({ context, client, name }: RegistryCall): boolean {
  return context.env.incoming.method === 'HEAD' && covers(client.scopes ?? [], name, 'push');
}

/**
 * A push starts with HEAD requests for its blobs, and an answer to HEAD has no body for a reason.
 * So a client that may not push gets 404, goes on to upload, and is told the reason there.
 */
function deferToUpload(call: RegistryCall, endpoint: Endpoint, error: unknown): unknown {
  const failure = failureOf(error);
  const hasReason = failure?.type === 'denied' && NEEDS_EXPLAINING[failure.denial.reason];
  return isProbing(call) && hasReason ? missing(endpoint === 'blobs' ? 'blob' : 'manifest') : error;
}

/** The handler gets the image only once the action has been granted on it. */
export function imageRoute<Action extends ImageAction>(
  method: string,
  endpoint: Endpoint,
  action: Action,
  handle: (image: OpenImage<Action>, call: RegistryCall) => Promise<Response>,
): RegistryRoute {
  const verb = VERBS[action];
  async function serve(call: RegistryCall): Promise<Response> {
    const reference = endpoint === 'manifests' ? call.reference : undefined;
    const image = await openImage(call.client.caller, action, call.name, reference).catch(
      (error: unknown) => {
        throw deferToUpload(call, endpoint, error);
      },
    );
    requireScope(call, verb);
    return handle(image, call);
  }
  return { method, endpoint, action, verb, serve };
}
