import { createHmac } from 'node:crypto';
import { unseal } from '@/platform/crypto/seal';
import { db, type Webhook } from '@/platform/database/client';
import { errorCode, errorMessage } from '@/platform/errors';
import { postGuarded } from '@/platform/outbound/guarded';

export const SIGNING_PREFIX = 'whsec_';

const PATIENCE_MS = 10_000;

/** Signed as the Standard Webhooks specification says. */
function headersFor(
  { encryptedSecret, encryptedToken }: Webhook,
  id: string,
  body: string,
): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(unseal(encryptedSecret).slice(SIGNING_PREFIX.length), 'base64');
  return {
    'content-type': 'application/json',
    'user-agent': 'Gatepass',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
    'x-gitlab-event': 'Resource Deploy Token Hook',
    ...(encryptedToken && { 'x-gitlab-token': unseal(encryptedToken) }),
  };
}

/** Throws unless the receiver took it. A webhook that has been deleted is owed nothing. */
export async function callWebhook(webhookId: number, deliveryId: string, body: string): Promise<void> {
  const where = { id: webhookId };
  const webhook = await db().webhook.findUnique({ where });
  if (!webhook) return;
  const lastError = await postGuarded(
    new URL(webhook.url),
    headersFor(webhook, deliveryId, body),
    body,
    AbortSignal.timeout(PATIENCE_MS),
  ).then(
    (status) => (status >= 200 && status < 300 ? null : `HTTP ${status}`),
    (error: unknown) => (errorMessage(error) || String(errorCode(error))).slice(0, 300),
  );
  await db().webhook.updateMany({ where, data: { lastAttemptAt: new Date(), lastError } });
  if (lastError !== null) throw new Error(lastError);
}
