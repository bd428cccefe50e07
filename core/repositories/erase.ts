import { db } from '@/platform/database/client';
import { findObjects } from '@/platform/git/content';
import { eraseObjects } from '@/platform/git/dropped';
import { mayRemove, REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { measureRepository } from '../quota/totals';

/**
 * Checks no access. Takes items of the kind "ref" out of the trash, and their commits off the disk. Returns the ids that
 * the repository still has, because a ref or another item leads to them. Null means that a backup is in the way.
 */
export async function eraseDroppedCommits({
  projectId,
  itemIds,
}: {
  projectId: number;
  itemIds: number[];
}): Promise<string[] | null> {
  const project = await db().namespace.findUniqueOrThrow({ where: { id: projectId } });
  const { storageKey } = project;
  const remaining = await db().$transaction(async (transaction) => {
    if (!(await mayRemove(transaction))) return null;
    // Two of these at once would each miss the objects that the other has moved aside.
    await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${projectId}::int, hashtext('erase commits'))`;
    const ofProject = { projectId, kind: 'ref' };
    const where = { ...ofProject, id: { in: itemIds } };
    const ids = (await transaction.trashItem.findMany({ where })).flatMap(({ digest }) => digest ?? []);
    await transaction.trashItem.deleteMany({ where });
    const needed = await transaction.trashItem.findMany({ where: { ...ofProject, digest: { in: ids } } });
    const free = ids.filter((id) => !needed.some(({ digest }) => digest === id));
    if (free.length > 0)
      await eraseObjects(storageKey, free, AbortSignal.timeout(REMOVAL_TRANSACTION.timeout));
    return (await findObjects(storageKey, ids)).flatMap((object) => object?.id ?? []);
  }, REMOVAL_TRANSACTION);
  await measureRepository(project);
  return remaining;
}
