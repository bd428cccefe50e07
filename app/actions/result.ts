import type { Failure } from '@/core/errors';

/** Next.js hides what an action throws, so a failure travels as a value. */
export type ActionResult<Value> = { ok: true; value: Value } | { ok: false; failure: Failure | null };
