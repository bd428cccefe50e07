import { digestOf } from '@/platform/blobs/store';
import { db, type Transaction } from '@/platform/database/client';
import { actorOfWriter } from '../audit/actor';
import { writerOf } from '../audit/writer';
import { rejected } from '../errors';
import { readLimited, type Body } from '../input/size-limit';
import { requireRoom } from '../quota/room';
import {
  digestsOf,
  MANIFEST_LIMIT,
  parseManifest,
  type Descriptor,
  type ManifestFacts,
} from './manifest-format';
import { isTag, requireDigest } from './names';
import { ensureImageId, type OpenImage } from './open';
import { recordPushedAgain } from './pushed-again';
import { setImageTag } from './tags';

function requireAll(kind: string, wanted: Descriptor[], found: Found[]): void {
  const sizes = new Map(found.map(({ digest, size }) => [digest, size]));
  for (const { digest, size } of wanted) {
    const actual = sizes.get(digest);
    if (actual === undefined)
      throw rejected('missing-reference', `The ${kind} ${digest} has not been pushed to this image.`);
    if (actual !== size)
      throw rejected('bad-manifest', `The ${kind} ${digest} has ${actual} bytes, not ${size}.`);
  }
}

interface Found {
  digest: string;
  size: number;
}

/** What the image has of all that a manifest references. */
interface Holdings {
  blobs: Found[];
  children: (Found & { totalSize: number })[];
  /** An index names the manifest, and the image does not have it. */
  isLacking: boolean;
  /** What its tag points to now. */
  tagged: string | null;
}

/** Touching the links locks their rows against a concurrent garbage collection. */
async function claimReferences(
  transaction: Transaction,
  { imageId, digest, tag }: { imageId: number; digest: string; tag: string | undefined },
  facts: ManifestFacts,
): Promise<Holdings> {
  const [holdings] = await transaction.$queryRaw<[Holdings]>`
    WITH links AS (
      UPDATE image_blobs SET touched_at = ${new Date()} WHERE image_id = ${imageId} AND digest = ANY(${digestsOf(facts.blobs)}::text[])
      RETURNING digest, (SELECT size FROM blobs WHERE blobs.digest = blob_digest))
    SELECT (SELECT coalesce(json_agg(links), '[]') FROM links) AS blobs,
      (SELECT coalesce(json_agg(json_build_object('digest', digest, 'size', length, 'totalSize', total_size)), '[]')
       FROM image_manifests WHERE image_id = ${imageId} AND digest = ANY(${digestsOf(facts.children)}::text[])) AS children,
      NOT EXISTS (SELECT FROM image_manifests WHERE image_id = ${imageId} AND digest = ${digest})
        AND EXISTS (SELECT FROM image_manifests WHERE image_id = ${imageId} AND child_digests @> ARRAY[${digest}]) AS "isLacking",
      (SELECT digest FROM image_tags WHERE image_id = ${imageId} AND name = ${tag ?? ''}) AS tagged`;
  requireAll('blob', facts.blobs, holdings.blobs);
  requireAll('manifest', facts.children, holdings.children);
  return holdings;
}

/** Stores a manifest byte for byte, atomically with its tag. */
export async function pushManifest(
  image: OpenImage<'image:push'>,
  reference: string,
  body: Body,
  contentType: string | undefined,
): Promise<{ digest: string; subjectDigest: string | undefined }> {
  const tag = reference.includes(':') ? undefined : reference;
  if (tag !== undefined && !isTag(tag)) {
    throw rejected(
      'bad-manifest',
      'A tag has up to 128 letters, digits, "_", "." and "-", and cannot start with the last two.',
    );
  }
  await requireRoom(image.project);
  const content = new Uint8Array(await readLimited(body, MANIFEST_LIMIT));
  const digest = digestOf(content, reference.startsWith('sha512:') ? 'sha512' : 'sha256');
  if (tag === undefined && requireDigest(reference) !== digest) {
    throw rejected('bad-digest', `The manifest has the digest ${digest}, not ${reference}.`);
  }
  const facts = parseManifest(content, contentType);
  const { mediaType, platforms, subjectDigest, artifactType, annotations } = facts;
  const [imageId, writer] = await Promise.all([ensureImageId(image), writerOf(image.caller)]);

  await db().$transaction(async (transaction) => {
    const pushedAt = new Date();
    // Updating the image first locks its row, which serialises pushes and deletions.
    await transaction.$executeRaw`UPDATE images SET pushed_at = ${pushedAt} WHERE id = ${imageId}`;
    const { blobs, children, isLacking, tagged } = await claimReferences(
      transaction,
      { imageId, digest, tag },
      facts,
    );
    if (isLacking) await recordPushedAgain(transaction, image, { imageId, what: 'manifest', digest });
    const totalSize = [...blobs.map(({ size }) => size), ...children.map((child) => child.totalSize)].reduce(
      (sum, size) => sum + size,
      0,
    );
    await transaction.$executeRaw`
      WITH stored AS (
        INSERT INTO image_manifests (image_id, digest, content, length, total_size, media_type, platforms, subject_digest, artifact_type,
          annotations, blob_digests, child_digests, pushed_at, pusher_kind, pusher_id, pusher_name)
        VALUES (${imageId}, ${digest}, ${content}, ${content.length}, ${totalSize}, ${mediaType}, ${platforms}::text[], ${subjectDigest ?? null},
          ${artifactType ?? null}, ${annotations ? JSON.stringify(annotations) : null}, ${digestsOf(facts.blobs)}::text[],
          ${digestsOf(facts.children)}::text[], ${pushedAt}, ${writer.kind}, ${writer.id}, ${writer.name})
        ON CONFLICT (image_id, digest) DO UPDATE SET (pushed_at, pusher_kind, pusher_id, pusher_name) =
          (excluded.pushed_at, excluded.pusher_kind, excluded.pusher_id, excluded.pusher_name))
      INSERT INTO image_tags (image_id, name, digest) SELECT ${imageId}, ${tag ?? ''}, ${digest} WHERE ${tag !== undefined && tagged === null}`;
    if (tag !== undefined && tagged !== null && tagged !== digest)
      await setImageTag(transaction, image, actorOfWriter(writer), { imageId, name: tag, digest });
  });
  return { digest, subjectDigest };
}
