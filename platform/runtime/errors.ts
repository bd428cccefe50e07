import 'server-only';
import { describePermissionDenied, isPermissionDenied } from './permissions';

/** A problem that the operator can fix. Its message is one line that says how. */
export class OperatorError extends Error {
  override readonly name = 'OperatorError';
}

/** The `code` of a system, PostgreSQL or Prisma error. */
export function errorCode(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error && typeof error.code === 'string'
    ? error.code
    : undefined;
}

export function errorMessage(error: unknown): string {
  // A connection that failed on several addresses has a code but an empty message.
  return (error instanceof Error && error.message) || (errorCode(error) ?? String(error));
}

/** The shortest way to say why a call failed, such as ECONNREFUSED. `fetch` keeps that in its error's cause. */
export function briefCause(error: unknown): string {
  const cause = error instanceof Error && !errorCode(error) ? (error.cause ?? error) : error;
  return errorCode(cause) ?? errorMessage(cause);
}

/** Whether a write failed for lack of disk space, in a file or in PostgreSQL. */
export function isOutOfSpace(error: unknown): boolean {
  return (
    ['ENOSPC', 'EDQUOT', 'EFBIG', '53100'].includes(errorCode(error) ?? '') ||
    // Git does not give the cause when it cannot fill a lock file that it has just made.
    /No space left on device|failed to write new configuration file|couldn't write '.*\.lock'/.test(
      errorMessage(error),
    )
  );
}

/** A dependency is down or busy. The message is for clients, and the cause for the log. */
export class Unavailable extends Error {
  override readonly name = 'Unavailable';
}

/** Compares by name, since this module is loaded twice and `instanceof` fails across the copies. */
export function isUnavailable(error: unknown): error is Unavailable {
  return error instanceof Error && error.name === 'Unavailable';
}

/** A one-line message, if the error is of a kind that the operator can fix. */
export function describeForOperator(error: unknown): string | undefined {
  if (error instanceof OperatorError) return error.message;
  if (isOutOfSpace(error))
    return `A disk is full (${errorMessage(error).split('\n')[0]}). Make room, and try again.`;
  if (isPermissionDenied(error)) return describePermissionDenied(error);
  if (!isUnavailable(error)) return undefined;
  if (typeof error.cause !== 'string') return error.message;
  return `Cannot use ${error.cause}. Check the GATEPASS_S3_ settings, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, and that the bucket exists.`;
}
