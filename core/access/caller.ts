export interface UserIdentity {
  id: number;
  username: string;
  name: string;
  email: string | null;
  isAdmin: boolean;
  blockedAt: Date | null;
}

export interface TokenIdentity {
  id: number;
  scopes: readonly string[];
  expiresAt: Date | null;
  revokedAt: Date | null;
}

interface Holder {
  id: number;
  kind: 'group' | 'project';
  ancestorIds: readonly number[];
}

export type UserCaller =
  | { kind: 'session'; user: UserIdentity; sessionId: string }
  | { kind: 'personal-token'; user: UserIdentity; token: TokenIdentity };

/** Who is asking. Being identified grants nothing: the token may be revoked, or the user blocked. */
export type Caller =
  | { kind: 'anonymous' }
  | { kind: 'unrecognised' }
  | {
      kind: 'deploy-token';
      token: TokenIdentity;
      holder: Holder | null;
      /** External authorization is on, and makes no exception for deploy tokens. */
      barred: boolean;
      /** Set when a job's password stands in for the token's own secret. */
      job?: { id: number; expiresAt: Date; endedAt: Date | null };
    }
  | { kind: 'runner'; runnerId: number; holder: Holder }
  | UserCaller;

export const ANONYMOUS: Caller = { kind: 'anonymous' };

export function userOf(caller: Caller): UserIdentity | undefined {
  return 'user' in caller ? caller.user : undefined;
}
