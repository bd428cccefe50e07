import { db } from '@/platform/database/client';
import { needsTouch, readable, type ReadableBlob } from '../blobs/keep';
import { failureOf, missing } from '../errors';
import { requireDigest } from './names';
import { ensureImageId, whereImage, type OpenImage } from './open';

/** Only a blob that this very image was given: knowing a digest is not enough. */
async function findBlob(image: OpenImage<'image:pull'>, digest: string): Promise<ReadableBlob> {
  const where = { image: whereImage(image), digest: requireDigest(digest) };
  const link = await db().imageBlob.findFirst({ where, include: { blob: true } });
  if (!link) throw missing('blob');
  // A client that is told that a blob is here will not upload it, so it has to stay for the manifest that follows.
  if (needsTouch(link)) {
    const { count } = await db().imageBlob.updateMany({
      where: { imageId: link.imageId, digest },
      data: { touchedAt: new Date() },
    });
    if (count === 0) throw missing('blob');
  }
  return readable(link.blob);
}

export async function getImageBlob(image: OpenImage<'image:pull'>, digest: string): Promise<ReadableBlob> {
  return { ...(await findBlob(image, digest)), digest };
}

/** `digest` is the client's name for the blob, and `blobDigest` the store's. */
export async function linkBlob(imageId: number, digest: string, blobDigest: string): Promise<void> {
  const touchedAt = new Date();
  await db().imageBlob.upsert({
    where: { imageId_digest: { imageId, digest } },
    create: { imageId, digest, blobDigest, touchedAt },
    update: { touchedAt },
  });
}

/** Returns whether the source had the blob. */
export async function mountBlob(
  target: OpenImage<'image:push'>,
  source: OpenImage<'image:pull'>,
  digest: string,
): Promise<boolean> {
  const blob = await findBlob(source, digest).catch((error: unknown) => {
    if (!failureOf(error)) throw error;
  });
  if (blob) await linkBlob(await ensureImageId(target), digest, blob.digest);
  return blob !== undefined;
}
