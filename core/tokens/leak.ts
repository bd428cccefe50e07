import { db, type Transaction } from '@/platform/database/client';
import { countAttempt } from '@/platform/rate-limit';
import { authorizeAnyCaller } from '../access/authorize';
import type { Caller } from '../access/caller';
import { recordAudit } from '../audit/record';
import { CoreError } from '../errors';
import { notify } from '../notices/notify';
import { lockToken } from './change';
import { findTokenBySecret } from './find';
import { revokeMatching } from './revoke';
import { endOldSecrets } from './rotate';
import { hashSecret } from './secret';
import { auditDetailsOf } from './view';

const REPORTS = { name: 'leak-reports', attempts: 60, windowSeconds: 60 };

/** Returns whether it was alive. Only the token's current secret takes the token with it. */
async function kill(transaction: Transaction, tokenId: number, secretHash: string): Promise<boolean> {
  const now = new Date();
  if ((await revokeMatching(transaction, { id: tokenId, secretHash }, null)) > 0) return true;
  const retired = await transaction.retiredSecret.findUnique({ where: { secretHash, endsAt: { gt: now } } });
  if (retired) return endOldSecrets(transaction, tokenId, now, retired.generation).then(() => true);
  const ended = await transaction.jobPassword.updateMany({
    where: { secretHash, endedAt: null, expiresAt: { gt: now } },
    data: { endedAt: now },
  });
  return ended.count > 0;
}

/** Whoever holds a secret can kill it. The reporter is not told whether it was one. */
export async function reportLeak(caller: Caller, secret: string, address: string): Promise<void> {
  authorizeAnyCaller(caller, 'deploy-token:report-leak');
  const retryAfterSeconds = await countAttempt(REPORTS, address);
  if (retryAfterSeconds) throw new CoreError({ type: 'throttled', retryAfterSeconds, what: 'reports' });
  const found = await findTokenBySecret(secret);
  if (!found || found.revokedAt) return;

  await db().$transaction(async (transaction) => {
    await lockToken(transaction, found.id);
    if (!(await kill(transaction, found.id, hashSecret(secret.trim())))) return;
    const token = await transaction.deployToken.findUniqueOrThrow({
      where: { id: found.id },
      include: { holder: true },
    });
    await recordAudit(transaction, {
      event: 'deploy_token_leaked',
      author: null,
      namespace: token.holder,
      targetId: token.id,
      details: { ...auditDetailsOf(token), address },
    });
    await notify(transaction, 'leaked', token);
  });
}
