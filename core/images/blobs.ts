import { db } from '@/platform/database/client';
import { lookup, statement } from '@/platform/database/lookup';
import { needsTouch, readable, type ReadableBlob } from '../blobs/keep';
import { failureOf, missing } from '../errors';
import { requireRoom } from '../quota/room';
import { requireDigest } from './names';
import {
  ensureImageId,
  IMAGE_ID,
  IMAGE_KEY,
  lockImage,
  whereImage,
  type ImageKey,
  type OpenImage,
} from './open';
import { recordPushedAgain } from './pushed-again';

const findLink = lookup<
  ImageKey & { digest: string },
  { imageId: number; touchedAt: Date; digest: string; size: number }
>(
  { ...IMAGE_KEY, digest: 'text' },
  `SELECT image_id AS "imageId", touched_at AS "touchedAt", blob_digest AS digest, (SELECT size FROM blobs WHERE digest = blob_digest)
   FROM image_blobs WHERE image_id = (${IMAGE_ID}) AND digest = asked.digest`,
);

/** Finds only blobs linked to this image: knowing a digest does not grant access. */
async function findBlob(image: OpenImage<'image:pull'>, digest: string): Promise<ReadableBlob> {
  const link = await findLink({ ...whereImage(image), digest: requireDigest(digest) });
  if (!link) throw missing('blob');
  // A client that is told that a blob exists will not upload it, so keep it from garbage collection until the manifest
  // arrives.
  if (needsTouch(link)) {
    const { count } = await db().imageBlob.updateMany({
      where: { imageId: link.imageId, digest },
      data: { touchedAt: new Date() },
    });
    if (count === 0) throw missing('blob');
  }
  return readable(link);
}

export async function getImageBlob(image: OpenImage<'image:pull'>, digest: string): Promise<ReadableBlob> {
  return { ...(await findBlob(image, digest)), digest };
}

// Does nothing for a blob that a manifest names and the image lacks.
const addLink = statement<unknown>(`
  WITH ended AS (DELETE FROM image_uploads WHERE id = $5)
  INSERT INTO image_blobs (image_id, digest, blob_digest, touched_at) SELECT $1, $2, $3, $4
  WHERE NOT EXISTS (SELECT FROM image_manifests WHERE blob_digests @> ARRAY[$2::text] AND image_id = $1)
    OR EXISTS (SELECT FROM image_blobs WHERE image_id = $1 AND digest = $2)
  ON CONFLICT (image_id, digest) DO UPDATE SET touched_at = excluded.touched_at RETURNING 1`);

/** `digest` is the client's name for the blob, and `blobDigest` the store's. It ends the upload that brought it, if one did. */
export async function linkBlob(
  image: OpenImage<'image:push'>,
  digest: string,
  blobDigest: string,
  upload?: { id: string; imageId: number },
): Promise<void> {
  const imageId = upload?.imageId ?? (await ensureImageId(image));
  const touchedAt = new Date();
  if ((await addLink(imageId, digest, blobDigest, touchedAt.toISOString(), upload?.id)).length > 0) return;
  await db().$transaction(async (transaction) => {
    await lockImage(transaction, whereImage(image));
    await transaction.imageBlob.createMany({
      data: { imageId, digest, blobDigest, touchedAt },
      skipDuplicates: true,
    });
    await recordPushedAgain(transaction, image, { imageId, what: 'blob', digest });
  });
}

/** Returns whether the source had the blob. */
export async function mountBlob(
  target: OpenImage<'image:push'>,
  source: OpenImage<'image:pull'>,
  digest: string,
): Promise<boolean> {
  await requireRoom(target.project, { isUpload: true });
  const blob = await findBlob(source, digest).catch((error: unknown) => {
    if (!failureOf(error)) throw error;
  });
  if (blob) await linkBlob(target, digest, blob.digest);
  return blob !== undefined;
}
