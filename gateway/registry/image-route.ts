import { failureOf, missing } from '@/core/errors';
import { openImage, type ImageAction, type OpenImage } from '@/core/images/open';
import { requireScope, type Endpoint, type RegistryCall, type RegistryRoute } from './route';
import { covers, type Verb } from './scopes';

const VERBS: Record<ImageAction, Verb> = {
  'image:pull': 'pull',
  'image:push': 'push',
  'image:delete': 'delete',
};

/**
 * A push starts by asking with HEAD which blobs are here, and an answer to HEAD cannot say why it refuses.
 * So a pushing client that is forbidden hears "not here", goes on to upload, and is told the reason there.
 */
function deferToUpload({ context, client, name }: RegistryCall, endpoint: Endpoint, error: unknown): unknown {
  const failure = failureOf(error);
  const probing = context.env.incoming.method === 'HEAD' && covers(client.scopes ?? [], name, 'push');
  const hasReason =
    failure?.type === 'denied' &&
    /^(missing-scope|role-too-low|deploy-tokens-barred|address-not-allowed|external-)/.test(
      failure.denial.reason,
    );
  return probing && hasReason ? missing(endpoint === 'blobs' ? 'blob' : 'manifest') : error;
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
    const image = await openImage(call.client.caller, action, call.name).catch((error: unknown) => {
      throw deferToUpload(call, endpoint, error);
    });
    requireScope(call, verb);
    return handle(image, call);
  }
  return { method, endpoint, action, verb, serve };
}
