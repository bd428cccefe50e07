import type { ActionResult } from '@/app/actions/result';
import type { Failure } from '@/core/errors';

export class ActionError extends Error {
  /** `null` is an error on the server; `offline` is no answer from it. */
  constructor(readonly failure: Failure | null | 'offline') {
    super('A server action failed');
  }
}

export async function callAction<Value>(pending: Promise<ActionResult<Value>>): Promise<Value> {
  const result = await pending.catch(() => {
    throw new ActionError('offline');
  });
  if (!result.ok) throw new ActionError(result.failure);
  return result.value;
}

export function failureIn(error: unknown): Failure | undefined {
  return error instanceof ActionError && error.failure !== 'offline'
    ? (error.failure ?? undefined)
    : undefined;
}
