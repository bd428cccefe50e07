/** A problem that the operator can mend. Its message is one line that says how. */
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

/** Whether a write failed for want of room, in a file or in PostgreSQL. */
export function isOutOfSpace(error: unknown): boolean {
  return (
    ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(errorCode(error) ?? '') ||
    /No space left on device/.test(errorMessage(error))
  );
}
