import { pino, type Logger } from 'pino';
import { config } from './config/config';
import { processWide } from './process-wide';

const SECRET_SHAPE = /\b(gldt|glpat|glrt)-[A-Za-z0-9_-]+/g;

/** Nothing logs a secret on purpose. This catches one that a client put in a path. */
export function redactSecrets(line: string): string {
  return line.replace(SECRET_SHAPE, '$1-[REDACTED]');
}

export function log(): Logger {
  return processWide('log', () =>
    pino({
      level: config().logLevel,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: {
        // Database errors carry the failing row in their other properties.
        err: (error: unknown) => (error instanceof Error ? (error.stack ?? error.message) : String(error)),
      },
      hooks: { streamWrite: redactSecrets },
    }),
  );
}
