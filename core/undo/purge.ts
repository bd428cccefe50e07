import { db, sql, type Namespace, type Transaction, type TrashItem } from '@/platform/database/client';
import { log } from '@/platform/observability/log';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { recordAudit } from '../audit/record';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { brokenRule } from '../errors';
import { forgetImageContent } from '../images/trash';
import type { NamespaceRef } from '../namespace-tree/ref';
import { eraseDroppedCommits } from '../repositories/erase';
import { onHost } from '../repositories/host';
import { ERASE_COMMITS } from '../repositories/host-operations';
import { claimItem } from '../trash/keep';
import { loadItem, nameOf } from './list';

const BATCH = 1000;

async function purgeCommits({ id: projectId }: Namespace, { digest }: TrashItem): Promise<boolean> {
  const items = await db().trashItem.findMany({
    where: { projectId, kind: 'ref', digest },
    select: { id: true },
  });
  const remaining = await onHost(ERASE_COMMITS, { projectId, itemIds: items.map(({ id }) => id) });
  if (!remaining) throw brokenRule('backup-running');
  return remaining.length > 0;
}

async function purgeImageContent(transaction: Transaction, item: TrashItem): Promise<boolean> {
  const others = await forgetImageContent(transaction, item);
  await transaction.trashItem.deleteMany({ where: { id: { in: [item.id, ...others] } } });
  const { projectId, name: suffix, digest } = item;
  const where = { image: { projectId, suffix }, digest: digest ?? '' };
  return (
    (await transaction.imageManifest.count({ where })) + (await transaction.imageBlob.count({ where })) > 0
  );
}

async function purgePackageContent(transaction: Transaction, { id, projectId }: TrashItem): Promise<boolean> {
  await claimItem(transaction, id);
  const [{ remains }] = await transaction.$queryRaw<[{ remains: boolean }]>`
    SELECT EXISTS (
      SELECT FROM trash_rows mine WHERE item_id = ${id} AND (
        EXISTS (SELECT FROM package_files f JOIN packages p ON p.id = package_id WHERE f.digest = mine.blob_digest AND project_id = ${projectId})
        OR EXISTS (SELECT FROM trash_rows other JOIN trash_items t ON t.id = other.item_id
          WHERE other.blob_digest = mine.blob_digest AND t.id <> ${id} AND project_id = ${projectId}))) AS remains`;
  await transaction.trashItem.delete({ where: { id } });
  return remains;
}

/** Removes an item for good. Returns whether the project still has that content under another name, tag or ref. */
export async function purgeItem(
  caller: Caller,
  ref: NamespaceRef,
  id: number,
): Promise<{ contentRemains: boolean }> {
  const { namespace: project, user } = await authorizeUser(caller, 'trash:purge', ref);
  const item = await loadItem(project, id);
  const commitsRemain = item.kind === 'ref' ? await purgeCommits(project, item) : undefined;
  return db().$transaction(async (transaction) => {
    const purge = item.format === 'image' ? purgeImageContent : purgePackageContent;
    const contentRemains = commitsRemain ?? (await purge(transaction, item));
    await recordAudit(transaction, {
      event: 'trash_item_purged',
      author: user,
      namespace: project,
      targetId: id,
      details: { name: nameOf(project, item), reference: item.reference },
      changes: item.digest
        ? { [item.kind === 'ref' ? 'commit' : 'digest']: { from: item.digest, to: null } }
        : undefined,
    });
    return { contentRemains };
  }, REMOVAL_TRANSACTION);
}

/** Lets go of what was deleted before `cutoff`. Garbage collection then takes the blobs. */
export async function expireTrash(cutoff: Date): Promise<void> {
  const expired = { deletedAt: { lt: cutoff } };
  const inBatch = sql`SELECT id FROM trash_items WHERE deleted_at < ${cutoff} AND kind <> 'ref' LIMIT ${BATCH}`;
  while ((await db().$executeRaw`DELETE FROM trash_items WHERE id IN (${inBatch})`) === BATCH);

  for (const { projectId } of await db().trashItem.groupBy({
    by: ['projectId'],
    where: { ...expired, kind: 'ref' },
  })) {
    const items = await db().trashItem.findMany({
      where: { ...expired, kind: 'ref', projectId },
      select: { id: true },
      take: 10 * BATCH,
    });
    await eraseDroppedCommits({ projectId, itemIds: items.map(({ id }) => id) }).catch((error: unknown) =>
      log().error({ err: error, projectId }, 'could not remove the dropped commits of a repository'),
    );
  }
}
