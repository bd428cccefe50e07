import { db } from '@/platform/database/client';
import { authorizeOnInstance } from '../access/authorize';
import type { Caller } from '../access/caller';
import { recordAudit } from '../audit/record';
import { brokenRule } from '../errors';
import { loadUser } from './find';

/** Blocking ends the user's sessions and suspends their personal tokens. Deploy tokens that they made live on. */
export async function setUserBlocked(caller: Caller, userId: number, blocked: boolean): Promise<void> {
  const { user: author } = authorizeOnInstance(caller, 'user:manage');
  const { id, username, isAdmin, blockedAt } = await loadUser(userId);
  if (blocked === (blockedAt !== null)) return;

  await db().$transaction(async (transaction) => {
    if (blocked && isAdmin) {
      // The lock keeps two administrators from blocking each other at once.
      const active = await transaction.$queryRaw<{ id: number }[]>`
        SELECT id FROM users WHERE is_admin AND blocked_at IS NULL ORDER BY id FOR NO KEY UPDATE`;
      if (!active.some((admin) => admin.id !== id)) throw brokenRule('last-admin');
    }
    await transaction.user.update({ where: { id }, data: { blockedAt: blocked ? new Date() : null } });
    await transaction.session.deleteMany({ where: { userId: id } });
    await recordAudit(transaction, {
      event: blocked ? 'user_blocked' : 'user_unblocked',
      author,
      targetId: id,
      details: { username },
    });
  });
}
