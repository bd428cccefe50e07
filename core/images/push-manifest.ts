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
import { isLacking, recordPushedAgain } from './pushed-again';
import { setImageTag } from './tags';

function requireAll(
  kind: string,
  wanted: Descriptor[],
  found: { digest: string; size: bigint | number }[],
): void {
  const sizes = new Map(found.map(({ digest, size }) => [digest, Number(size)]));
  for (const { digest, size } of wanted) {
    const actual = sizes.get(digest);
    if (actual === undefined)
      throw rejected('missing-reference', `The ${kind} ${digest} has not been pushed to this image.`);
    if (actual !== size)
      throw rejected('bad-manifest', `The ${kind} ${digest} has ${actual} bytes, not ${size}.`);
  }
}

/** Checks that everything that a manifest references is in this image, and returns its total size. */
async function claimReferences(
  transaction: Transaction,
  imageId: number,
  facts: ManifestFacts,
): Promise<bigint> {
  // Touching the links locks their rows against a concurrent garbage collection.
  const links = await transaction.imageBlob.updateManyAndReturn({
    where: { imageId, digest: { in: digestsOf(facts.blobs) } },
    data: { touchedAt: new Date() },
    select: { digest: true, blob: true },
  });
  const blobs = links.map(({ digest, blob }) => ({ digest, size: blob.size }));
  requireAll('blob', facts.blobs, blobs);
  const children = await transaction.imageManifest.findMany({
    where: { imageId, digest: { in: digestsOf(facts.children) } },
    select: { digest: true, length: true, totalSize: true },
  });
  requireAll(
    'manifest',
    facts.children,
    children.map(({ digest, length }) => ({ digest, size: length })),
  );
  return [...blobs.map(({ size }) => size), ...children.map(({ totalSize }) => totalSize)].reduce(
    (sum, size) => sum + size,
    0n,
  );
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
  const imageId = await ensureImageId(image);
  const writer = await writerOf(image.caller);

  await db().$transaction(async (transaction) => {
    const pushedAt = new Date();
    const push = { pushedAt, pusherKind: writer.kind, pusherId: writer.id, pusherName: writer.name };
    // Updating the image first locks its row, which serialises pushes and deletions.
    await transaction.image.update({ where: { id: imageId }, data: { pushedAt } });
    const part = { imageId, what: 'manifest', digest } as const;
    if (await isLacking(transaction, part)) await recordPushedAgain(transaction, image, part);
    await transaction.imageManifest.upsert({
      where: { imageId_digest: { imageId, digest } },
      update: push,
      create: {
        imageId,
        digest,
        content,
        mediaType,
        platforms,
        subjectDigest,
        artifactType,
        ...push,
        length: content.length,
        totalSize: await claimReferences(transaction, imageId, facts),
        blobDigests: digestsOf(facts.blobs),
        childDigests: digestsOf(facts.children),
        annotations: annotations && JSON.stringify(annotations),
      },
      select: { digest: true },
    });
    if (tag !== undefined)
      await setImageTag(transaction, image, actorOfWriter(writer), { imageId, name: tag, digest });
  });
  return { digest, subjectDigest };
}
