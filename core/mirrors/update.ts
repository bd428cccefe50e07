import { unseal } from '@/platform/crypto/seal';
import { db, type Mirror } from '@/platform/database/client';
import { errorMessage } from '@/platform/runtime/errors';
import type { ScheduledJob } from '@/platform/background/job-queue';
import { isUnusableRepository } from '@/platform/git/ownership';
import { log, redactSecrets } from '@/platform/observability/log';
import { NOT_DELETED } from '../namespace-tree/subtree';
import { fromNow } from '../time';
import { copyRemote } from './copy';

const UPDATE_TIMEOUT_MS = 30 * 60_000;
const LEASE_MS = 60_000;

/** Takes the lease on one due mirror that no other node has leased. */
async function claimNext(): Promise<Mirror | undefined> {
  for (;;) {
    const due = { nextUpdateAt: { lte: new Date() }, leasedUntil: { lte: new Date() }, project: NOT_DELETED };
    const candidate = await db().mirror.findFirst({ where: due, orderBy: { nextUpdateAt: 'asc' } });
    if (!candidate) return undefined;
    const [claimed] = await db().mirror.updateManyAndReturn({
      where: { ...due, projectId: candidate.projectId },
      data: { leasedUntil: fromNow(LEASE_MS), nextUpdateAt: fromNow(candidate.intervalMinutes * 60_000) },
    });
    if (claimed) return claimed;
  }
}

/**
 * Fetches from the remote. Returns the error message, if any, with credentials that the server may have echoed masked.
 */
async function fetchFromRemote(
  { projectId, url, username, encryptedPassword }: Mirror,
  signal: AbortSignal,
): Promise<string | null> {
  let password = '';
  let encoded = '';
  try {
    password = encryptedPassword ? unseal(encryptedPassword) : '';
    encoded = password && Buffer.from(`${username || 'token'}:${password}`).toString('base64');
    const project = await db().namespace.findUniqueOrThrow({ where: { id: projectId } });
    await copyRemote(project, { url, authorization: encoded && `Basic ${encoded}` }, signal);
    return null;
  } catch (error) {
    if (isUnusableRepository(error)) return error.forClient;
    const message = [encoded, password]
      .filter(Boolean)
      .reduce((text, secret) => text.replaceAll(secret, '[MASKED]'), errorMessage(error));
    return redactSecrets(message)
      .replace(/[^\P{Cc}\n]/gu, '')
      .slice(0, 1000)
      .toWellFormed();
  }
}

async function update(mirror: Mirror, stopping: AbortSignal): Promise<void> {
  const { projectId, url } = mirror;
  const abandon = new AbortController();
  const deadline = Date.now() + UPDATE_TIMEOUT_MS;

  async function renew(): Promise<void> {
    const { count } = await db().mirror.updateMany({
      where: { projectId, url, project: NOT_DELETED },
      data: { leasedUntil: fromNow(LEASE_MS) },
    });
    if (count === 0) abandon.abort(new Error('The mirror was changed.'));
    if (Date.now() > deadline) abandon.abort(new Error('The update took longer than 30 minutes.'));
  }

  const renewing = setInterval(() => void renew().catch((error: unknown) => abandon.abort(error)), 2000);
  const lastError = await fetchFromRemote(mirror, AbortSignal.any([stopping, abandon.signal])).finally(() =>
    clearInterval(renewing),
  );
  if (lastError) log().warn({ projectId, reason: lastError }, 'mirror update failed');
  const now = new Date();
  const result = stopping.aborted
    ? { nextUpdateAt: now }
    : { lastUpdateAt: now, lastError, lastSuccessAt: lastError ? undefined : now };
  await db().$transaction([
    db().mirror.updateMany({ where: { projectId, url }, data: result }),
    db().mirror.updateMany({ where: { projectId }, data: { leasedUntil: now } }),
  ]);
}

export const MIRROR_UPDATES: ScheduledJob = {
  name: 'update-mirrors',
  schedule: '* * * * *',
  concurrency: 3,
  run: async (stopping) => {
    while (!stopping.aborted) {
      const mirror = await claimNext();
      if (!mirror) break;
      await update(mirror, stopping);
    }
  },
};
