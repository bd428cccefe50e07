import { randomUUID } from 'node:crypto';
import { discardStaged, readStaged, stageShared, type StagedBlob } from '@/platform/blobs/store';
import type { Bytes } from '@/platform/io/bytes';
import { config } from '@/platform/config/config';
import { db, type ImageUpload } from '@/platform/database/client';
import { keepBlob } from '../blobs/keep';
import { missing, rejected } from '../errors';
import { limited, type Body } from '../input/size-limit';
import { requireRoom } from '../quota/room';
import { linkBlob } from './blobs';
import { requireDigest } from './names';
import { ensureImageId, whereImage, type OpenImage } from './open';

const MAX_CHUNKS = 10_000;

type Pushing = OpenImage<'image:push'>;

export interface UploadState {
  id: string;
  size: number;
}

export interface Chunk extends Body {
  /** The byte range that the client declared. Without it, the chunk is appended. */
  range?: { start: number; end: number };
}

function stage(body: Body, sizeSoFar = 0): Promise<StagedBlob> {
  return stageShared(limited(body, { what: 'The blob', maxBytes: config().maxBlobBytes }, sizeSoFar));
}

async function load(image: Pushing, id: string): Promise<ImageUpload> {
  const upload =
    /^[\w-]+$/.test(id) && (await db().imageUpload.findFirst({ where: { id, image: whereImage(image) } }));
  if (!upload) throw missing('upload');
  return upload;
}

export async function startUpload(image: Pushing): Promise<UploadState> {
  await requireRoom(image.project, { isUpload: true });
  const { id } = await db().imageUpload.create({
    data: { imageId: await ensureImageId(image), chunkIds: [], touchedAt: new Date() },
  });
  return { id, size: 0 };
}

export async function getUpload(image: Pushing, id: string): Promise<UploadState> {
  return { id, size: Number((await load(image, id)).size) };
}

/** Each chunk is a separate file and is recorded atomically, so an upload needs no lock and no in-memory state. */
async function append(upload: ImageUpload, chunk: Chunk): Promise<ImageUpload> {
  const { range } = chunk;
  const size = Number(upload.size);
  if (range && range.start !== size)
    throw rejected('out-of-order', `The next chunk must start at byte ${size}.`);
  if (chunk.length === 0 && !range) return upload;
  if (upload.chunkIds.length >= MAX_CHUNKS)
    throw rejected('too-large', `An upload can have at most ${MAX_CHUNKS} chunks.`);

  const staged = await stage(chunk, size);
  const fits = !range || range.end - range.start + 1 === staged.size;
  // If this query fails it may still have committed, so the chunk is left to garbage collection.
  const [counted] =
    fits && staged.size > 0
      ? await db().imageUpload.updateManyAndReturn({
          where: { id: upload.id, size },
          data: {
            chunkIds: { push: staged.id },
            size: size + staged.size,
            digest: staged.digest,
            touchedAt: new Date(),
          },
        })
      : [];
  if (counted) return counted;
  await discardStaged(staged.id, 'shared');
  if (!fits)
    throw rejected(
      'out-of-order',
      `The chunk has ${staged.size} bytes, which is not what its Content-Range says.`,
    );
  if (staged.size === 0) return upload;
  throw rejected('out-of-order', 'Another request changed this upload in the meantime.');
}

export async function appendChunk(image: Pushing, id: string, chunk: Chunk): Promise<UploadState> {
  await requireRoom(image.project, { isUpload: true });
  return { id, size: Number((await append(await load(image, id), chunk)).size) };
}

async function* joined(chunkIds: string[]): Bytes {
  for (const id of chunkIds) yield* readStaged(id, 'shared');
}

/** Claims an upload so that no other request can use it, then discards the chunks that `use` leaves. */
async function consume({ id, size, chunkIds }: ImageUpload, use?: () => Promise<void>): Promise<void> {
  // Give the row a new random id instead of deleting it: it still protects its chunks from garbage collection.
  const claimed = { id: randomUUID() };
  const { count } = await db().imageUpload.updateMany({
    where: { id, size },
    data: { ...claimed, touchedAt: new Date() },
  });
  if (count === 0) throw missing('upload');
  try {
    await use?.();
  } finally {
    for (const chunkId of chunkIds) await discardStaged(chunkId, 'shared');
    await db().imageUpload.deleteMany({ where: claimed });
  }
}

/** The blob is durable when this returns. A wrong digest ends the upload. */
export async function finishUpload(
  image: Pushing,
  id: string,
  claimedDigest: string | undefined,
  last: Chunk,
): Promise<string> {
  const started = await load(image, id);
  const digest = requireDigest(claimedDigest);
  const upload = await append(started, last);
  await consume(upload, async () => {
    const [only, ...more] = upload.chunkIds;
    // Most clients send one chunk, which was hashed as it arrived and needs no copy.
    const whole =
      only && upload.digest && more.length === 0
        ? { id: only, digest: upload.digest, size: Number(upload.size), staging: 'shared' as const }
        : await stageShared(joined(upload.chunkIds));
    await keepBlob(whole, digest);
    await linkBlob(image, digest, whole.digest);
  });
  return digest;
}

export async function cancelUpload(image: Pushing, id: string): Promise<void> {
  await consume(await load(image, id));
}

export async function uploadWhole(image: Pushing, claimedDigest: string, body: Body): Promise<string> {
  const digest = requireDigest(claimedDigest);
  await requireRoom(image.project, { isUpload: true });
  const staged = await stage(body);
  await keepBlob(staged, digest);
  await linkBlob(image, digest, staged.digest);
  return digest;
}
