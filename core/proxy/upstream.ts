import type { Bytes } from '@/platform/blobs/store';
import { config } from '@/platform/config/config';
import { errorCode, errorMessage } from '@/platform/errors';
import { requestTrusted, type OutboundResponse } from '@/platform/outbound/trusted';
import { failureOf, missing } from '../errors';
import { MANIFEST_TYPES } from '../images/manifest-format';
import type { Body } from '../input/size-limit';
import type { ProxiedImage } from './open';
import { answerChallenge, knownAuthorization } from './upstream-auth';
import { unexpectedAnswer, upstreamError } from './upstream-error';

export interface UpstreamAnswer extends Body {
  contentType: string | undefined;
  digest: string | undefined;
  /** Lets go of a body that will not be read. */
  discard: () => void;
}

function asUpstreamError(error: unknown): unknown {
  if (failureOf(error)) return error;
  return upstreamError(
    'unavailable',
    `cannot be reached (${errorCode(error) ?? errorMessage(error)}), and this is not in the cache`,
  );
}

async function* bodyOf(response: OutboundResponse): Bytes {
  try {
    yield* response.body;
  } catch (error) {
    throw asUpstreamError(error);
  }
}

async function authenticated(
  proxied: ProxiedImage,
  method: 'GET' | 'HEAD',
  path: string,
): Promise<OutboundResponse> {
  const url = new URL(`${config().proxyUpstream}/v2/${proxied.image}/${path}`);
  const headers = { accept: path.startsWith('manifests/') ? MANIFEST_TYPES.join(', ') : '*/*' };
  const first = await requestTrusted(url, { method, headers, authorization: knownAuthorization(proxied) });
  if (first.statusCode !== 401) return first;
  await first.body.dump();
  const authorization = await answerChallenge(proxied, String(first.headers['www-authenticate']));
  return authorization ? requestTrusted(url, { method, headers, authorization }) : first;
}

/** Asks the upstream for a manifest or a blob, and throws unless it has it. */
export async function askUpstream(
  proxied: ProxiedImage,
  method: 'GET' | 'HEAD',
  kind: 'manifest' | 'blob',
  reference: string,
): Promise<UpstreamAnswer> {
  const response = await authenticated(proxied, method, `${kind}s/${reference}`).catch((error: unknown) => {
    throw asUpstreamError(error);
  });
  const discard = (): void => void response.body.on('error', () => undefined).destroy();
  const header = (name: string): string | undefined => [response.headers[name]].flat()[0];
  if (response.statusCode === 200) {
    // An error may come before anybody reads the body. Reading it still throws.
    response.body.on('error', () => undefined);
    const length = header('content-length') === undefined ? undefined : Number(header('content-length'));
    return {
      bytes: bodyOf(response),
      length,
      contentType: header('content-type'),
      digest: header('docker-content-digest'),
      discard,
    };
  }
  discard();
  if (response.statusCode === 404) throw missing(kind);
  if (![401, 403].includes(response.statusCode)) throw unexpectedAnswer(response);
  // Docker Hub answers so for an image that does not exist, too.
  throw upstreamError(
    'refused',
    `has no image ${proxied.image}, or none that the credentials in the group's proxy settings may pull`,
  );
}
