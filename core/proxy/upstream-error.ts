import { config } from '@/platform/config/config';
import type { OutboundResponse } from '@/platform/outbound/trusted';
import { CoreError, type UpstreamProblem } from '../errors';

const DEFAULT_WAIT_SECONDS = 60;

/** `what` continues a sentence that starts with the upstream's name. */
export function upstreamError(problem: UpstreamProblem, what: string, retryAfterSeconds?: number): CoreError {
  const message = `The upstream registry ${new URL(config().proxyUpstream).host} ${what}.`;
  return new CoreError({ type: 'upstream', problem, message, retryAfterSeconds });
}

/** For an answer that is neither a success nor about the image itself. */
export function unexpectedAnswer({ statusCode, headers }: OutboundResponse): CoreError {
  if (statusCode !== 429)
    return upstreamError('unavailable', `answered ${statusCode}, and this is not in the cache`);
  const asked = String(headers['retry-after']);
  const seconds = /^\d{1,6}$/.test(asked)
    ? Number(asked)
    : Math.ceil((Date.parse(asked) - Date.now()) / 1000);
  const what =
    "is rate-limiting, and this is not in the cache. Upstream credentials in the group's proxy settings may raise the limit";
  return upstreamError('rate-limited', what, seconds > 0 ? seconds : DEFAULT_WAIT_SECONDS);
}
