import { notExpired } from '../input/expiry';

/** For both kinds of token. A paused one is still active: it is neither revoked nor expired. */
export function whereActive(): { revokedAt: null } & ReturnType<typeof notExpired> {
  return { revokedAt: null, ...notExpired() };
}

export function whereInactive(): { OR: [{ revokedAt: { not: null } }, { expiresAt: { lte: Date } }] } {
  return { OR: [{ revokedAt: { not: null } }, { expiresAt: { lte: new Date() } }] };
}
