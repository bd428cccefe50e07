import { pino, type Logger } from 'pino';
import { config } from './config/config';
import { processWide } from './process-wide';
import { currentRequest } from './request-context';

const SECRET_SHAPE = /\b(gldt|glpat|glrt)-[A-Za-z0-9_-]+/g;

/** Nothing logs a secret on purpose. This catches one that a client put in a path. */
export function redactSecrets(line: string): string {
  return line.replace(SECRET_SHAPE, '$1-[REDACTED]');
}

/** Database errors carry the failing row in their other properties, so only these are logged. */
function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return `${error.stack ?? error.message}${typeof error.cause === 'string' ? `\ncause: ${error.cause}` : ''}`;
}

export function log(): Logger {
  return processWide('log', () =>
    pino({
      level: config().logLevel,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      mixin: () => ({ requestId: currentRequest()?.id }),
      serializers: { err: describeError },
      hooks: { streamWrite: redactSecrets },
    }),
  );
}
