import { db, type Transaction } from '@/platform/database/client';
import type { UserIdentity } from '../access/caller';
import { brokenRule } from '../errors';

export interface InstanceSettings {
  requireSecondFactor: boolean;
  singleSignOnOnly: boolean;
  /** Only administrators create top-level groups. */
  adminOnlyTopLevel: boolean;
  maxPersonalTokenDays: number | null;
  /** For how long what is deleted can be restored. */
  restorableDays: number;
}

/** Checks no access. */
export function loadInstanceSettings(client: Transaction = db()): Promise<InstanceSettings> {
  return client.instance.findFirstOrThrow({
    select: {
      requireSecondFactor: true,
      singleSignOnOnly: true,
      adminOnlyTopLevel: true,
      maxPersonalTokenDays: true,
      restorableDays: true,
    },
  });
}

export async function requireMayCreateTopLevel(user: UserIdentity): Promise<void> {
  if (!user.isAdmin && (await loadInstanceSettings()).adminOnlyTopLevel)
    throw brokenRule('top-level-for-admins');
}
