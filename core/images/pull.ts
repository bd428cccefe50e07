import { db } from '@/platform/database/client';
import { missing } from '../errors';
import type { StoredManifest } from './manifest-format';
import { isDigest, isTag, requireDigest } from './names';
import { whereImage, type OpenImage } from './open';

type Pulling = OpenImage<'image:pull'>;

/** A page that starts after a given name. */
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

export async function getManifest(image: Pulling, reference: string): Promise<StoredManifest> {
  if (!isTag(reference) && !isDigest(reference)) throw missing('manifest');
  const manifest = await db().imageManifest.findFirst({
    where: {
      image: whereImage(image),
      ...(isTag(reference) ? { tags: { some: { name: reference } } } : { digest: reference }),
    },
    select: { digest: true, mediaType: true, content: true },
  });
  if (!manifest) throw missing('manifest');
  return manifest;
}

export async function listTags(image: Pulling, { after, limit }: Cursor): Promise<string[]> {
  const found = await db().image.findFirst({
    where: { ...whereImage(image), pushedAt: { not: null } },
    select: { id: true },
  });
  if (!found) throw missing('image');
  const tags = await db().imageTag.findMany({
    where: { imageId: found.id, name: { gt: after } },
    orderBy: { name: 'asc' },
    select: { name: true },
    take: limit,
  });
  return tags.map(({ name }) => name);
}

/** The manifests that name `subject` as theirs, whether or not the subject itself is here. */
export async function listReferrers(
  image: Pulling,
  subject: string,
  artifactType: string | undefined,
  { after, limit }: Cursor,
): Promise<Referrer[]> {
  const manifests = await db().imageManifest.findMany({
    where: {
      image: whereImage(image),
      subjectDigest: requireDigest(subject),
      artifactType,
      digest: { gt: after },
    },
    orderBy: { digest: 'asc' },
    select: { mediaType: true, digest: true, length: true, artifactType: true, annotations: true },
    take: limit,
  });
  return manifests.map((manifest) => ({
    mediaType: manifest.mediaType,
    digest: manifest.digest,
    size: manifest.length,
    artifactType: manifest.artifactType ?? undefined,
    annotations: manifest.annotations
      ? (JSON.parse(manifest.annotations) as Record<string, string>)
      : undefined,
  }));
}
