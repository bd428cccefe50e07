import type { IncomingMessage } from 'node:http';
import proxyAddr from 'proxy-addr';
import { config } from './config/config';
import { processWide } from './process-wide';

/** The server sets this on every request, replacing whatever the client sent. */
const CLIENT_ADDRESS_HEADER = 'x-gatepass-client-address';

/** Works out who is calling, believing X-Forwarded-For only as far as the configured proxies wrote it. */
export function stampClientAddress(request: IncomingMessage): string {
  const trust = processWide('trusted-proxies', () => proxyAddr.compile(config().trustedProxies));
  // There is no address once the client has hung up.
  const address = ((proxyAddr(request, trust) as string | undefined) ?? 'unknown').replace(
    /^::ffff:(?=\d+\.)/,
    '',
  );
  request.headers[CLIENT_ADDRESS_HEADER] = address;
  return address;
}

export function clientAddressIn(headers: Record<string, unknown> | undefined): string {
  const address = headers?.[CLIENT_ADDRESS_HEADER];
  return typeof address === 'string' ? address : 'unknown';
}
