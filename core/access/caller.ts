export interface UserIdentity {
  id: number;
  username: string;
  name: string;
  isAdmin: boolean;
  blockedAt: Date | null;
}

export interface TokenIdentity {
  id: number;
  scopes: readonly string[];
  expiresAt: Date | null;
  revokedAt: Date | null;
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
      holder: { id: number; kind: 'group' | 'project'; ancestorIds: readonly number[] } | null;
    }
  | UserCaller;

export const ANONYMOUS: Caller = { kind: 'anonymous' };

export function userOf(caller: Caller): UserIdentity | undefined {
  return 'user' in caller ? caller.user : undefined;
}
