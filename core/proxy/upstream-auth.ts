import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { config } from '@/platform/config/config';
import { unseal } from '@/platform/crypto/seal';
import { requestTrusted } from '@/platform/outbound/trusted';
import { singleFlight } from '@/platform/single-flight';
import { MEGABYTE, readLimited } from '../input/size-limit';
import type { ProxiedImage } from './open';
import { unexpectedAnswer, upstreamError } from './upstream-error';

const SHORTEST_LIFE_SECONDS = 60; // What the token protocol assumes when the answer does not say.
const SAFETY_SECONDS = 10;

const authorizations = new LRUCache<string, string>({ max: 1000, ttl: SHORTEST_LIFE_SECONDS * 1000 });
const fetchOnce = singleFlight<string>();

const tokenSchema = z
  .object({ token: z.string(), access_token: z.string(), expires_in: z.number() })
  .partial();

/** Never shared between groups, and forgotten when a group's credentials change. */
function keyOf({ groupId, settings, image }: ProxiedImage): string {
  return `${groupId} ${settings.encryptedPassword} ${image}`;
}

function basicOf({ settings: { upstreamUsername, encryptedPassword } }: ProxiedImage): string | undefined {
  if (!encryptedPassword) return undefined;
  return `Basic ${Buffer.from(`${upstreamUsername}:${unseal(encryptedPassword)}`).toString('base64')}`;
}

function tokenUrl(challenge: string, image: string): URL {
  const parameter = (name: string): string | undefined =>
    new RegExp(`\\b${name}="?([^",]*)`, 'i').exec(challenge)?.[1];
  const url = URL.parse(parameter('realm') ?? '');
  if (!url || (config().proxyUpstream.startsWith('https:') && url.protocol !== 'https:')) {
    throw upstreamError('unavailable', 'named no secure token service');
  }
  const service = parameter('service');
  if (service) url.searchParams.set('service', service);
  url.searchParams.set('scope', `repository:${image}:pull`);
  return url;
}

async function fetchBearer(proxied: ProxiedImage, challenge: string): Promise<string> {
  const authorization = basicOf(proxied);
  const response = await requestTrusted(tokenUrl(challenge, proxied.image), { authorization });
  if (response.statusCode !== 200) {
    await response.body.dump();
    if (![401, 403].includes(response.statusCode)) throw unexpectedAnswer(response);
    throw upstreamError(
      'unavailable',
      authorization
        ? "rejected the credentials in the group's proxy settings"
        : "needs credentials, in the group's proxy settings",
    );
  }
  const text = (
    await readLimited({ bytes: response.body }, { what: "The upstream's token", maxBytes: MEGABYTE })
  ).toString();
  let answer: z.output<typeof tokenSchema>;
  try {
    answer = tokenSchema.parse(JSON.parse(text));
  } catch {
    // The parser's message would quote the token.
    throw upstreamError('unavailable', 'sent an unreadable token');
  }
  const bearer = `Bearer ${answer.token || answer.access_token}`;
  const seconds = Math.max(answer.expires_in ?? 0, SHORTEST_LIFE_SECONDS) - SAFETY_SECONDS;
  authorizations.set(keyOf(proxied), bearer, { ttl: Math.floor(seconds * 1000) });
  return bearer;
}

export function knownAuthorization(proxied: ProxiedImage): string | undefined {
  return authorizations.get(keyOf(proxied));
}

/** The Authorization header that answers the upstream's 401, if there is one. */
export async function answerChallenge(proxied: ProxiedImage, challenge: string): Promise<string | undefined> {
  if (/^\s*bearer\s/i.test(challenge))
    return fetchOnce(keyOf(proxied), () => fetchBearer(proxied, challenge));
  const basic = basicOf(proxied);
  authorizations.set(keyOf(proxied), basic);
  return basic;
}
