import { db, type Namespace, type Package, type Transaction } from '@/platform/database/client';
import { recordArtifact } from '../access/activity/held';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import { actorOf } from '../audit/actor';
import { missing } from '../errors';
import { isId } from '../input/fields';
import type { NamespaceRef } from '../namespace-tree/ref';
import { isImmutableVersion, refusedAsImmutable, releaseRulesOf } from '../release-policy/rules';
import { dropUnusedClaim } from './name-claims';
import { withNameLock } from './name-lock';
import { openProjectFor, type PackageTarget } from './open';
import { trashFiles } from './trash';
import type { PackageType } from './types';

type Withdrawing = PackageTarget<'package:withdraw'>;

async function requireDeletable(
  transaction: Transaction,
  project: Namespace,
  versions: Pick<Package, 'type' | 'name' | 'version'>[],
): Promise<void> {
  const rules = await releaseRulesOf(transaction, project);
  const kept = versions.find((version) => isImmutableVersion(rules, version));
  if (kept) throw refusedAsImmutable(`${kept.name} ${kept.version} is immutable, and cannot be deleted.`);
}

/** Deletes a version, or one of its files. A version goes with its last file. */
export async function deletePackage(
  { caller, project }: Withdrawing,
  packageId: number,
  fileId?: number,
): Promise<void> {
  const where = { id: packageId, projectId: project.id };
  const found =
    isId(packageId) && (fileId === undefined || isId(fileId)) && (await db().package.findFirst({ where }));
  if (!found) throw missing('package');

  const deletion = { project, actor: await actorOf(caller), cause: 'deleted' } as const;
  await withNameLock(found, async (transaction) => {
    await requireDeletable(transaction, project, [found]);
    const size = await trashFiles(transaction, deletion, found, fileId === undefined ? undefined : [fileId]);
    if (size === undefined) throw missing('package');
    await dropUnusedClaim(transaction, project, found);
  });
  recordArtifact(found);
}

export interface Unpublication {
  deletedIds: number[];
  /** All the other versions that the caller saw. */
  keptIds: number[];
  /** Gets the tag "latest", if a deleted version has it. */
  latestId: number | undefined;
}

/** Deletes versions of one name, with their tags. If the name's versions are no longer those seen, it does nothing and returns false. */
export async function unpublishVersions(
  target: PackageTarget<'package:unpublish'>,
  type: PackageType,
  nameKey: string,
  { deletedIds, keptIds, latestId }: Unpublication,
): Promise<boolean> {
  const { project } = target;
  const name = { projectId: project.id, type, nameKey };
  const deletion = { project, actor: await actorOf(target.caller), cause: 'deleted' } as const;
  return withNameLock(name, async (transaction) => {
    const versions = await transaction.package.findMany({
      where: name,
      select: { id: true, type: true, name: true, nameKey: true, version: true },
      orderBy: { id: 'asc' },
    });
    const [seen, doomed] = [new Set([...deletedIds, ...keptIds]), new Set(deletedIds)];
    if (versions.length !== seen.size || !versions.every(({ id }) => seen.has(id))) return false;

    const deleted = versions.filter(({ id }) => doomed.has(id));
    await requireDeletable(transaction, project, deleted);
    if (latestId !== undefined) {
      // It keeps its time of setting, and so its rank among the projects of a group.
      await transaction.packageTag.updateMany({
        where: { name: 'latest', packageId: { in: deletedIds } },
        data: { packageId: latestId },
      });
    }
    for (const version of deleted) await trashFiles(transaction, deletion, version);
    await dropUnusedClaim(transaction, project, name);
    return true;
  });
}

/** Sets each version's warning. Null takes it away. */
export async function setDeprecations(
  { project }: Withdrawing,
  changes: { id: number; deprecation: string | null }[],
): Promise<void> {
  await db().$transaction(async (transaction) => {
    for (const { id, deprecation } of changes) {
      await transaction.package.updateMany({ where: { id, projectId: project.id }, data: { deprecation } });
    }
  });
}

/** For the console and the management API, which take no deploy tokens. */
export async function deleteAsUser(
  caller: Caller,
  project: NamespaceRef,
  packageId: number,
  fileId?: number,
): Promise<void> {
  await authorize(caller, 'package:delete', project);
  await deletePackage(await openProjectFor(caller, 'package:withdraw', project), packageId, fileId);
}
