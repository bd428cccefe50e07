import type { Denial } from './access/denial';
import type { FieldProblem, Problem } from './input/problems';

/** Why an operation did not happen. Each interface words it in its own way. */
export type Failure =
  | { type: 'denied'; denial: Denial }
  | { type: 'invalid'; problems: FieldProblem[] }
  | { type: 'missing'; what: 'token' | 'user' | 'member' }
  | { type: 'rule'; rule: 'last-owner' | 'last-admin' | 'role-above-own' | 'already-member' }
  | { type: 'throttled'; retryAfterSeconds: number };

export class CoreError extends Error {
  override readonly name = 'CoreError';

  constructor(readonly failure: Failure) {
    super(failure.type);
  }
}

/** Goes by name, since this module is loaded twice and `instanceof` fails across the copies. */
export function failureOf(error: unknown): Failure | undefined {
  return error instanceof Error && error.name === 'CoreError' ? (error as CoreError).failure : undefined;
}

export function invalid(field: string, problem: Problem): CoreError {
  return new CoreError({ type: 'invalid', problems: [{ field, problem }] });
}
