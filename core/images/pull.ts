import { db } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import { missing } from '../errors';
import { notePull } from './last-pull';
import { MANIFEST_LIMIT, type StoredManifest } from './manifest-format';
import { isDigest, isTag, requireDigest } from './names';
import { IMAGE_ID, IMAGE_KEY, whereImage, type ImageKey, type OpenImage } from './open';
import { noteTokenPull } from './token-pulls';

type Pulling = OpenImage<'image:pull'>;

/** Keyset pagination: a page that starts after a given name. */
export interface Cursor {
  after: string;
  limit: number;
}

export interface Referrer {
  mediaType: string;
  digest: string;
  size: number;
  artifactType?: string;
  annotations?: Record<string, string>;
}

const findManifest = lookup<ImageKey & { reference: string }, StoredManifest>(
  { ...IMAGE_KEY, reference: 'text' },
  `SELECT digest, media_type AS "mediaType", content FROM (${IMAGE_ID}) image, LATERAL (
     SELECT * FROM image_manifests WHERE image_id = image.id
       AND digest = coalesce((SELECT digest FROM image_tags WHERE image_id = image.id AND name = asked.reference), asked.reference) LIMIT 1) manifest`,
);

/** A client that asks in order to push does not run what it is told of. */
export async function getManifest(
  image: Pulling,
  reference: string,
  purpose: 'fetch' | 'check' | 'push' = 'fetch',
): Promise<StoredManifest> {
  if (!isTag(reference) && !isDigest(reference)) throw missing('manifest');
  const manifest = await findManifest({ ...whereImage(image), reference });
  if (!manifest) throw missing('manifest');
  notePull(whereImage(image), manifest.digest);
  if (image.caller.kind === 'deploy-token' && purpose !== 'push')
    noteTokenPull(whereImage(image), image.caller.token.id, manifest.digest, purpose === 'fetch');
  return manifest;
}

// As one text, which costs far less to read than a row or an array element for each. No tag has a space.
const findTags = lookup<ImageKey & { after: string; most: number }, { names: string | null }>(
  { ...IMAGE_KEY, after: 'text', most: 'int' },
  `SELECT (SELECT string_agg(name, ' ') FROM (
     SELECT name FROM image_tags WHERE image_id = images.id AND name > asked.after ORDER BY name LIMIT asked.most) page) AS names
   FROM images WHERE project_id = asked."projectId" AND suffix = asked.suffix AND pushed_at IS NOT NULL`,
);

export async function listTags(image: Pulling, { after, limit }: Cursor): Promise<string[]> {
  const found = await findTags({ ...whereImage(image), after, most: limit });
  if (!found) throw missing('image');
  return found.names?.split(' ') ?? [];
}

/**
 * The manifests whose subject is `subject`, whether or not that exists. A page ends early if their annotations could
 * make it exceed the manifest size limit.
 */
export async function listReferrers(
  image: Pulling,
  subject: string,
  artifactType: string | undefined,
  { after, limit }: Cursor,
): Promise<{ items: Referrer[]; more: boolean }> {
  const where = {
    image: whereImage(image),
    subjectDigest: requireDigest(subject),
    artifactType,
    digest: { gt: after },
  };
  const orderBy = { digest: 'asc' } as const;
  const lengths = await db().imageManifest.findMany({
    where,
    orderBy,
    select: { digest: true, length: true },
    take: limit + 1,
  });
  let total = 0;
  const fitting = lengths.slice(0, limit).filter(({ length }) => {
    total += length;
    return total <= MANIFEST_LIMIT.maxBytes;
  });
  const manifests = await db().imageManifest.findMany({
    where: { ...where, digest: { in: fitting.map(({ digest }) => digest) } },
    orderBy,
    select: { mediaType: true, digest: true, length: true, artifactType: true, annotations: true },
  });
  const items = manifests.map((manifest) => ({
    mediaType: manifest.mediaType,
    digest: manifest.digest,
    size: manifest.length,
    artifactType: manifest.artifactType ?? undefined,
    annotations: manifest.annotations
      ? (JSON.parse(manifest.annotations) as Record<string, string>)
      : undefined,
  }));
  return { items, more: lengths.length > fitting.length };
}
