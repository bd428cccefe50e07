import type { Caller } from '@/core/access/caller';
import { identifyToken, type TokenCredential } from '@/core/access/identify';
import { clientAddressIn } from '@/platform/client-address';
import type { GatewayContext } from './context';

function afterScheme(authorization: string | undefined, scheme: string): string | undefined {
  const [, name, value] = /^\s*(\S+)\s+(.*)$/.exec(authorization ?? '') ?? [];
  return name?.toLowerCase() === scheme ? value : undefined;
}

/** Node reads header bytes as Latin-1, while clients send UTF-8. */
export function headerSecret(value: string | undefined): TokenCredential | undefined {
  return value ? { secret: Buffer.from(value, 'latin1').toString() } : undefined;
}

export function bearerCredential(authorization: string | undefined): TokenCredential | undefined {
  return headerSecret(afterScheme(authorization, 'bearer'));
}

export function basicCredential(authorization: string | undefined): TokenCredential | undefined {
  const pair = Buffer.from(afterScheme(authorization, 'basic') ?? '', 'base64').toString();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { username: pair.slice(0, colon), secret: pair.slice(colon + 1) };
}

export function identify(
  context: GatewayContext,
  service: string,
  ...credentials: (TokenCredential | undefined)[]
): Promise<Caller> {
  return identifyToken(credentials, { service, address: clientAddressIn(context.env.incoming.headers) });
}
