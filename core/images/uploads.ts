import { randomUUID } from 'node:crypto';
import { discardStaged, readStaged, stageShared, type StagedBlob } from '@/platform/blobs/store';
import { lookup, statement } from '@/platform/database/lookup';
import type { Bytes } from '@/platform/io/bytes';
import { config } from '@/platform/config/config';
import { db } from '@/platform/database/client';
import { keepBlob } from '../blobs/keep';
import { missing, rejected } from '../errors';
import { limited, type Body } from '../input/size-limit';
import { requireRoom } from '../quota/room';
import { linkBlob } from './blobs';
import { requireDigest } from './names';
import { ensureImageId, IMAGE_ID, IMAGE_KEY, whereImage, type ImageKey, type OpenImage } from './open';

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

interface Upload extends UploadState {
  imageId: number;
  chunkIds: string[];
  digest: string | null;
}

const COLUMNS = 'id, size, image_id AS "imageId", chunk_ids AS "chunkIds", digest';

const findUpload = lookup<ImageKey & { id: string }, Upload>(
  { ...IMAGE_KEY, id: 'text' },
  `SELECT ${COLUMNS} FROM image_uploads WHERE id = asked.id AND image_id = (${IMAGE_ID})`,
);

const addUpload = statement(
  "INSERT INTO image_uploads (id, image_id, chunk_ids, touched_at) VALUES ($1, $2, '{}', $3)",
);

const addChunk = statement<Upload>(`
  UPDATE image_uploads SET chunk_ids = chunk_ids || $3::text, size = size + $4, digest = $5, touched_at = $6
  WHERE id = $1 AND size = $2 RETURNING ${COLUMNS}`);

const renameUpload = statement<unknown>(
  'UPDATE image_uploads SET id = $3, touched_at = $4 WHERE id = $1 AND size = $2 RETURNING 1',
);

async function load(image: Pushing, id: string): Promise<Upload> {
  const upload = /^[\w-]+$/.test(id) && (await findUpload({ ...whereImage(image), id }));
  if (!upload) throw missing('upload');
  return upload;
}

export async function startUpload(image: Pushing): Promise<UploadState> {
  await requireRoom(image.project, { isUpload: true });
  const id = randomUUID();
  await addUpload(id, await ensureImageId(image), new Date().toISOString());
  return { id, size: 0 };
}

export async function getUpload(image: Pushing, id: string): Promise<UploadState> {
  return { id, size: (await load(image, id)).size };
}

/** Each chunk is a separate file and is recorded atomically, so an upload needs no lock and no in-memory state. */
async function append(upload: Upload, chunk: Chunk): Promise<Upload> {
  const { range } = chunk;
  const { size } = upload;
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
      ? await addChunk(upload.id, size, staged.id, staged.size, staged.digest, new Date().toISOString())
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
  return { id, size: (await append(await load(image, id), chunk)).size };
}

async function* joined(chunkIds: string[]): Bytes {
  for (const id of chunkIds) yield* readStaged(id, 'shared');
}

/** Claims an upload so that no other request can use it. A new random id does that, and still protects its chunks from garbage collection. */
async function claim(upload: Upload): Promise<Upload> {
  const id = randomUUID();
  if ((await renameUpload(upload.id, upload.size, id, new Date().toISOString())).length === 0)
    throw missing('upload');
  return { ...upload, id };
}

async function discard({ id, chunkIds }: Upload): Promise<void> {
  for (const chunkId of chunkIds) await discardStaged(chunkId, 'shared');
  await db().imageUpload.deleteMany({ where: { id } });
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
  if (last.length !== 0) await requireRoom(image.project, { isUpload: true });
  const upload = await claim(await append(started, last));
  const [only, ...more] = upload.chunkIds;
  try {
    // Most clients send one chunk, which was hashed as it arrived and needs no copy.
    const whole =
      only && upload.digest && more.length === 0
        ? { id: only, digest: upload.digest, size: upload.size, staging: 'shared' as const }
        : await stageShared(joined(upload.chunkIds));
    await keepBlob(whole, digest);
    await linkBlob(image, digest, whole.digest, upload);
  } catch (error) {
    await discard(upload);
    throw error;
  }
  if (more.length > 0) await discard(upload);
  return digest;
}

export async function cancelUpload(image: Pushing, id: string): Promise<void> {
  await discard(await claim(await load(image, id)));
}

export async function uploadWhole(image: Pushing, claimedDigest: string, body: Body): Promise<string> {
  const digest = requireDigest(claimedDigest);
  await requireRoom(image.project, { isUpload: true });
  const staged = await stage(body);
  await keepBlob(staged, digest);
  await linkBlob(image, digest, staged.digest);
  return digest;
}
