import type { DeployToken } from '@/platform/database/client';
import { hasExpired } from '../input/expiry';
import { usernameOf } from './username';

/** What may leave `core` of a deploy token. */
export interface DeployTokenView {
  id: number;
  name: string;
  username: string;
  scopes: string[];
  lastFour: string;
  createdAt: Date;
  expiresAt: Date | null;
  revoked: boolean;
  expired: boolean;
  /** In a holder's list: this is the one that its CI jobs get. */
  forCi?: boolean;
}

export interface CreatedDeployToken extends DeployTokenView {
  secret: string;
}

export function deployTokenView(token: DeployToken): DeployTokenView {
  return {
    id: token.id,
    name: token.name,
    username: usernameOf(token),
    scopes: token.scopes,
    lastFour: token.lastFour,
    createdAt: token.createdAt,
    expiresAt: token.expiresAt,
    revoked: token.revokedAt !== null,
    expired: hasExpired(token.expiresAt),
  };
}

export function auditDetailsOf(token: DeployToken): Record<string, string | string[] | null> {
  return {
    name: token.name,
    username: usernameOf(token),
    scopes: token.scopes,
    expiresAt: token.expiresAt?.toISOString() ?? null,
  };
}
