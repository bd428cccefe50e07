import type { UpstreamProblem } from '@/platform/upstream/errors';
import type { Denial } from './denial';
import type { FieldProblem, Problem } from './problems';

export type Missing =
  | 'token'
  | 'user'
  | 'member'
  | 'link'
  | 'rule'
  | 'image'
  | 'manifest'
  | 'package'
  | 'path'
  | 'runner'
  | 'variable'
  | 'mirror'
  | 'webhook'
  | 'delivery'
  | 'upstream'
  | 'referrers'
  | 'blob'
  | 'upload'
  | 'tag'
  | 'trash-item'
  | 'job'
  | 'ref'
  | 'file'
  | 'lfs-object';

export type Rule =
  | 'last-owner'
  | 'last-admin'
  | 'sole-owner'
  | 'top-level-for-admins'
  | 'single-sign-on-only'
  | 'second-factor-on'
  | 'second-factor-off'
  | 'second-factor-of-admin'
  | 'role-above-own'
  | 'own-expiry'
  | 'already-member'
  | 'linked-member'
  | 'already-linked'
  | 'too-many-links'
  | 'no-provider'
  | 'proxy-off'
  | 'runner-stopped'
  | 'token-revoked'
  | 'no-leak-to-dismiss'
  | 'parent-deleted'
  | 'top-level-stays'
  | 'leaves-rules'
  | 'would-shadow'
  | 'no-room'
  | 'name-in-use'
  | 'backup-running'
  | 'commits-gone'
  | 'ref-protected'
  | 'already-protected'
  | 'too-many-protections'
  | 'unprotect-level'
  | 'removes-everything'
  | 'retention-off'
  | 'inherited-rule'
  | 'ambiguous-path'
  | 'holds-releases'
  | 'host-unreachable'
  | 'mirror';

/**
 * What is wrong with content that a client sent. Its message is for that client, and is not translated.
 */
export type ContentProblem =
  | 'bad-name'
  | 'bad-digest'
  | 'bad-manifest'
  | 'missing-reference'
  | 'too-large'
  | 'out-of-order'
  | 'malformed'
  | 'name-owned'
  | 'over-quota'
  | 'immutable'
  | 'duplicate';

/** Why an operation did not happen. Each interface words it in its own way. */
export type Failure =
  | { type: 'denied'; denial: Denial }
  | { type: 'invalid'; problems: FieldProblem[] }
  | { type: 'missing'; what: Missing }
  | { type: 'rule'; rule: Rule; /** What stands in the way. */ names?: string[] }
  | { type: 'rejected'; problem: ContentProblem; message: string }
  | { type: 'upstream'; problem: UpstreamProblem; message: string; retryAfterSeconds?: number }
  | { type: 'throttled'; retryAfterSeconds: number; what?: 'reports' | 'test-mails' | 'exchanges' };

export class CoreError extends Error {
  override readonly name = 'CoreError';

  constructor(readonly failure: Failure) {
    super('message' in failure ? failure.message : failure.type);
  }
}

/** Compares by name, since this module is loaded twice and `instanceof` fails across the copies. */
export function failureOf(error: unknown): Failure | undefined {
  return error instanceof Error && error.name === 'CoreError' ? (error as CoreError).failure : undefined;
}

export function invalid(field: string, problem: Problem): CoreError {
  return new CoreError({ type: 'invalid', problems: [{ field, problem }] });
}

export function missing(what: Missing): CoreError {
  return new CoreError({ type: 'missing', what });
}

export function brokenRule(rule: Rule): CoreError {
  return new CoreError({ type: 'rule', rule });
}

export function rejected(problem: ContentProblem, message: string): CoreError {
  return new CoreError({ type: 'rejected', problem, message });
}
