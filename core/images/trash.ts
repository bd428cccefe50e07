import { db, sql, type Namespace, type Transaction, type TrashItem } from '@/platform/database/client';
import { actedBy, type Actor } from '../audit/actor';
import { recordAudit } from '../audit/record';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { brokenRule, missing } from '../errors';
import { addItem, claimItem, copiesOf, copyRows } from '../trash/keep';
import type { TrashCause, TrashKind } from '../trash/kinds';
import { lengthOf, ordinaryTagsOf, type ImageGraph, type ManifestNode } from './graph';
import { lockImage } from './open';

const LISTED_TAGS = 20;

/** An image whose row this transaction has locked. */
export interface LockedImage {
  transaction: Transaction;
  project: Namespace;
  id: number;
  suffix: string;
  graph: ImageGraph;
}

export interface ImageRemoval {
  kind: Extract<TrashKind, `image${string}`>;
  /** What was named: a tag or a digest, or nothing for the whole image. */
  reference?: string;
  digest?: string;
  manifests?: ManifestNode[];
  /** Besides those of the manifests. */
  tags?: string[];
  blob?: string;
}

const AUDITED_AS = {
  image: 'image',
  image_version: 'manifest',
  image_tag: 'manifest',
  image_blob: 'blob',
} as const;

async function sizeOf({ transaction, id }: LockedImage): Promise<bigint> {
  return (await transaction.image.findUniqueOrThrow({ where: { id }, select: { size: true } })).size;
}

/** Checks no access and no protection. Returns the bytes that the image no longer uses. */
export async function moveToTrash(
  image: LockedImage,
  actor: Actor,
  cause: TrashCause,
  { kind, reference, digest, manifests = [], tags: named = [], blob }: ImageRemoval,
): Promise<number> {
  const { transaction, project, id: imageId, suffix, graph } = image;
  const tags = [...named, ...manifests.flatMap((node) => node.tags)];
  const shown = [...named, ...manifests.flatMap(ordinaryTagsOf)].slice(0, LISTED_TAGS);
  // Also the parts that stay for now, since they may be gone by the time of a restore.
  const needed = [...graph.withParts([...manifests, ...[graph.get(digest ?? '') ?? []].flat()])].map(
    (node) => node.digest,
  );
  const item = {
    projectId: project.id,
    kind,
    format: 'image',
    name: suffix,
    reference: shown.join(', '),
    digest,
    cause,
  };
  const itemId = await addItem(transaction, actor, item);
  const ofNeeded = sql`image_id = ${imageId} AND digest = ANY(${needed}::text[])`;
  await copyRows(transaction, itemId, 'image_manifests', ofNeeded);
  await copyRows(
    transaction,
    itemId,
    'image_tags',
    sql`image_id = ${imageId} AND name = ANY(${tags}::text[])`,
  );
  await copyRows(
    transaction,
    itemId,
    'image_blobs',
    sql`image_id = ${imageId} AND digest IN (SELECT unnest(blob_digests) FROM image_manifests WHERE ${ofNeeded} UNION SELECT ${blob ?? ''})`,
  );

  const before = await sizeOf(image);
  await transaction.$executeRaw`DELETE FROM image_tags WHERE image_id = ${imageId} AND name = ANY(${tags}::text[])`;
  await transaction.$executeRaw`
    DELETE FROM image_manifests WHERE image_id = ${imageId} AND digest = ANY(${manifests.map((node) => node.digest)}::text[])`;
  if (blob) await transaction.imageBlob.deleteMany({ where: { imageId, digest: blob } });
  const size = Number(before - (await sizeOf(image))) + lengthOf(manifests);
  await transaction.trashItem.update({ where: { id: itemId }, data: { size }, select: { id: true } });
  await recordAudit(transaction, {
    event: 'image_content_deleted',
    ...actedBy(actor, {
      what: AUDITED_AS[kind],
      suffix,
      reference,
      tags: kind === 'image_tag' ? undefined : shown,
      cause: cause === 'retention' ? cause : undefined,
    }),
    namespace: project,
    targetId: imageId,
    changes: digest ? { digest: { from: digest, to: null } } : undefined,
  });
  return size;
}

/** Checks no access. A tag that names something else by now is left alone, and returned. */
export function restoreImageContent(project: Namespace, actor: Actor, item: TrashItem): Promise<string[]> {
  return db().$transaction(async (transaction) => {
    const imageId = await lockImage(transaction, { projectId: project.id, suffix: item.name });
    await claimItem(transaction, item.id);
    if (!imageId) throw missing('image');
    const now = new Date();
    const tags = copiesOf(item.id, 'image_tags');
    const taken = await transaction.$queryRaw<{ name: string }[]>`
      SELECT name FROM ${tags} old JOIN image_tags present USING (image_id, name) WHERE present.digest <> old.digest ORDER BY 1`;
    if (item.kind === 'image_tag' && taken.length > 0) throw brokenRule('name-in-use');

    // The update locks a link against garbage collection, as in a push.
    await transaction.$executeRaw`
      INSERT INTO image_blobs SELECT * FROM ${copiesOf(item.id, 'image_blobs', { touched_at: now })} copies
      ON CONFLICT (image_id, digest) DO UPDATE SET touched_at = excluded.touched_at`;
    await transaction.$executeRaw`
      INSERT INTO image_manifests SELECT * FROM ${copiesOf(item.id, 'image_manifests', { spared_at: now })} copies
      ON CONFLICT (image_id, digest) DO UPDATE SET spared_at = excluded.spared_at`;
    await transaction.$executeRaw`INSERT INTO image_tags SELECT * FROM ${tags} copies ON CONFLICT DO NOTHING`;
    await transaction.$executeRaw`
      UPDATE images SET pushed_at = (SELECT max(pushed_at) FROM image_manifests WHERE image_id = ${imageId})
      WHERE id = ${imageId} AND pushed_at IS NULL`;
    await transaction.trashItem.delete({ where: { id: item.id } });
    await recordAudit(transaction, {
      event: 'image_content_restored',
      ...actedBy(actor, {
        what: AUDITED_AS[item.kind as ImageRemoval['kind']],
        suffix: item.name,
        reference: item.digest,
        tags: item.reference,
      }),
      namespace: project,
      targetId: imageId,
    });
    return taken.map(({ name }) => name);
  }, REMOVAL_TRANSACTION);
}

/**
 * Before an item is removed for good. Its layers stop being served at once, unless a manifest still names them. Returns
 * the other items that hold a copy of what it took out of the image, and which must go too.
 */
export async function forgetImageContent(transaction: Transaction, item: TrashItem): Promise<number[]> {
  const imageId = await lockImage(transaction, { projectId: item.projectId, suffix: item.name });
  await claimItem(transaction, item.id);
  await transaction.$executeRaw`
    DELETE FROM image_blobs WHERE image_id = ${imageId ?? 0} AND use <> 'named'
      AND digest IN (SELECT digest FROM ${copiesOf(item.id, 'image_blobs')} copies)`;
  const others = await transaction.$queryRaw<{ id: number }[]>`
    SELECT id FROM trash_items WHERE project_id = ${item.projectId} AND format = 'image' AND name = ${item.name} AND digest IN (
      SELECT digest FROM ${copiesOf(item.id, 'image_manifests')} copies
      EXCEPT SELECT digest FROM image_manifests WHERE image_id = ${imageId ?? 0})`;
  return others.map(({ id }) => id);
}
