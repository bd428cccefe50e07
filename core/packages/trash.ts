import {
  db,
  sql,
  type Namespace,
  type Package,
  type Transaction,
  type TrashItem,
} from '@/platform/database/client';
import { actedBy, type Actor } from '../audit/actor';
import { recordAudit } from '../audit/record';
import { brokenRule, missing } from '../errors';
import { atOrBelow, topLevelIdOf } from '../namespace-tree/subtree';
import { isImmutableVersion, refusedAsImmutable, releaseRulesOf } from '../release-policy/rules';
import { addItem, claimItem, copiesOf, copyRows } from '../trash/keep';
import type { TrashCause } from '../trash/kinds';
import { claimName } from './name-claims';
import { withNameLock } from './name-lock';

const LISTED_DIGESTS = 10;

type Version = Pick<Package, 'id' | 'type' | 'name' | 'nameKey' | 'version'>;

/**
 * Checks no access and no protection. The caller holds the name's lock. Moves some files of a version to the trash, or
 * all of them, and the version with its last file. Returns their bytes, or nothing if there was no such file.
 */
export async function trashFiles(
  transaction: Transaction,
  { project, actor, cause }: { project: Namespace; actor: Actor; cause: TrashCause },
  found: Version,
  fileIds?: number[],
): Promise<number | undefined> {
  const { id: packageId, type, name, version } = found;
  const all = await transaction.packageFile.findMany({
    where: { packageId },
    select: { id: true, name: true, digest: true, size: true },
    orderBy: { id: 'asc' },
  });
  const chosen = new Set(fileIds);
  const files = all.filter(({ id }) => !fileIds || chosen.has(id));
  const [first] = files;
  if (!first) return undefined;
  const isWhole = files.length === all.length && cause !== 'replaced';
  const size = files.reduce((sum, file) => sum + Number(file.size), 0);
  const digest = files.length === 1 ? first.digest : undefined;
  const file = isWhole ? undefined : first.name + (files.length > 1 ? ` (+${files.length - 1})` : '');
  const itemId = await addItem(transaction, actor, {
    projectId: project.id,
    kind: isWhole ? 'package_version' : 'package_file',
    format: type,
    name,
    reference: [version, file].filter(Boolean).join('/'),
    digest,
    size,
    cause,
  });
  const ids = files.map(({ id }) => id);
  await copyRows(transaction, itemId, 'packages', sql`id = ${packageId}`);
  await copyRows(transaction, itemId, 'package_files', sql`id = ANY(${ids}::int[])`);
  await transaction.packageFile.deleteMany({ where: { id: { in: ids } } });
  if (cause === 'replaced') return size;

  if (isWhole) {
    await copyRows(transaction, itemId, 'package_tags', sql`package_id = ${packageId}`);
    await transaction.package.delete({ where: { id: packageId }, select: { id: true } });
  }
  await recordAudit(transaction, {
    event: 'package_deleted',
    ...actedBy(actor, {
      type,
      name,
      version,
      file,
      fileId: fileIds?.length === 1 ? first.id : undefined,
      cause: cause === 'retention' ? cause : undefined,
    }),
    namespace: project,
    targetId: packageId,
    changes: {
      digest: { from: digest ?? files.slice(0, LISTED_DIGESTS).map((each) => each.digest), to: null },
    },
  });
  return size;
}

/** Whether a file of the item has a namesake with other content. */
async function isSuperseded(transaction: Transaction, item: TrashItem, packageId: number): Promise<boolean> {
  const rivals = await transaction.$queryRaw<unknown[]>`
    SELECT 1 FROM ${copiesOf(item.id, 'package_files')} old JOIN package_files present USING (key)
    WHERE present.package_id = ${packageId} AND present.digest <> old.digest LIMIT 1`;
  return rivals.length > 0;
}

/** A group serves the copy of a version with the lowest id. If another project has one by now, that stays the one. */
async function recreateVersion(
  transaction: Transaction,
  project: Namespace,
  item: TrashItem,
  old: Package,
): Promise<number> {
  const { id, type, nameKey, versionKey } = old;
  const rivals = await transaction.package.count({
    where: {
      type,
      nameKey,
      versionKey,
      createdAt: { gt: item.deletedAt },
      project: atOrBelow(topLevelIdOf(project)),
    },
  });
  const data = { ...old, id: rivals > 0 ? undefined : id };
  return (await transaction.package.create({ data, select: { id: true } })).id;
}

/** Checks no access. A tag that names another version by now is left alone, and returned. */
export async function restorePackageContent(
  project: Namespace,
  actor: Actor,
  item: TrashItem,
): Promise<string[]> {
  const [old] = await db().$queryRaw<Package[]>`
    SELECT id, project_id AS "projectId", type, name, name_key AS "nameKey", version, version_key AS "versionKey", metadata,
      hidden, deprecation, downloaded_at AS "downloadedAt", created_at AS "createdAt" FROM ${copiesOf(item.id, 'packages')} copies`;
  if (!old) throw missing('trash-item');
  const { projectId, type, name, nameKey, version, versionKey } = old;
  return withNameLock(old, async (transaction) => {
    await claimItem(transaction, item.id);
    if (version !== '') await claimName(transaction, project, old);
    const present = await transaction.package.findFirst({ where: { projectId, type, nameKey, versionKey } });
    if (present && item.kind === 'package_version' && (await isSuperseded(transaction, item, present.id)))
      throw brokenRule('name-in-use');
    const packageId = present?.id ?? (await recreateVersion(transaction, project, item, old));

    const files = copiesOf(item.id, 'package_files', { package_id: packageId, spared_at: new Date() });
    // Of the files with one key, the one with the highest id is served.
    const displaced = await transaction.$queryRaw<{ id: number; isNewer: boolean }[]>`
      SELECT present.id, present.id > old.id AS "isNewer" FROM ${files} old JOIN package_files present USING (package_id, key)
      WHERE present.digest <> old.digest`;
    const changesWhatIsServed =
      item.cause === 'replaced'
        ? displaced.length > 0
        : displaced.length > 0 && !displaced.some(({ isNewer }) => isNewer);
    if (changesWhatIsServed && isImmutableVersion(await releaseRulesOf(transaction, project), old))
      throw refusedAsImmutable(`${name} ${version} is immutable, and has another file by this name.`);
    if (item.cause === 'replaced')
      await trashFiles(
        transaction,
        { project, actor, cause: 'replaced' },
        { ...old, id: packageId },
        displaced.map(({ id }) => id),
      );
    await transaction.$executeRaw`
      INSERT INTO package_files SELECT * FROM ${files} old WHERE NOT EXISTS (
        SELECT FROM package_files WHERE package_id = old.package_id AND key = old.key AND digest = old.digest AND created_at > ${item.deletedAt})`;

    const tags = copiesOf(item.id, 'package_tags', { package_id: packageId });
    const isTaken = sql`EXISTS (
      SELECT FROM package_tags t JOIN packages p ON p.id = t.package_id
      WHERE t.name = old.name AND p.project_id = ${projectId} AND p.type = ${type} AND p.name_key = ${nameKey})`;
    const taken = await transaction.$queryRaw<
      { name: string }[]
    >`SELECT name FROM ${tags} old WHERE ${isTaken}`;
    await transaction.$executeRaw`INSERT INTO package_tags SELECT * FROM ${tags} old WHERE NOT ${isTaken}`;
    await transaction.trashItem.delete({ where: { id: item.id } });
    await recordAudit(transaction, {
      event: 'package_restored',
      ...actedBy(actor, {
        type,
        name,
        version,
        file: item.kind === 'package_file' ? item.reference : undefined,
      }),
      namespace: project,
      targetId: packageId,
    });
    return taken.map((tag) => tag.name);
  });
}
