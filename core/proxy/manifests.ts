import { LRUCache } from 'lru-cache';
import { digestOf } from '@/platform/blobs/store';
import { db } from '@/platform/database/client';
import { log } from '@/platform/log';
import { singleFlight } from '@/platform/single-flight';
import { needsTouch } from '../blobs/keep';
import { failureOf, missing } from '../errors';
import {
  digestsOf,
  MANIFEST_LIMIT,
  parseManifest,
  type ManifestFacts,
  type StoredManifest,
} from '../images/manifest-format';
import { isDigest, isTag } from '../images/names';
import type { Cursor } from '../images/pull';
import { readLimited } from '../input/size-limit';
import type { ProxiedImage } from './open';
import { askUpstream } from './upstream';
import { upstreamError } from './upstream-error';

/** How long a cached tag waits for the upstream's word before it is served as it is. */
const REVALIDATION_MS = 3000;
const LONGEST_PAUSE_SECONDS = 300;

const once = singleFlight<StoredManifest>();
/** The groups that the upstream has told to wait. Their cached tags are not revalidated meanwhile. */
const paused = new LRUCache<number, true>({ max: 10_000, ttl: LONGEST_PAUSE_SECONDS * 1000 });

async function findCached(
  { groupId, image }: ProxiedImage,
  reference: string,
): Promise<StoredManifest | null> {
  const manifest = await db().proxyManifest.findFirst({
    where: {
      groupId,
      ...(isTag(reference) ? { tags: { some: { image, name: reference } } } : { digest: reference }),
    },
    select: { digest: true, mediaType: true, content: true, touchedAt: true },
  });
  if (manifest && needsTouch(manifest)) {
    await db().proxyManifest.updateMany({
      where: { groupId, digest: manifest.digest },
      data: { touchedAt: new Date() },
    });
  }
  return manifest;
}

async function download(proxied: ProxiedImage, reference: string): Promise<StoredManifest> {
  const answer = await askUpstream(proxied, 'GET', 'manifest', reference);
  let content: Uint8Array<ArrayBuffer>, facts: ManifestFacts;
  try {
    content = new Uint8Array(await readLimited(answer, MANIFEST_LIMIT));
    facts = parseManifest(content, answer.contentType);
  } catch (error) {
    answer.discard();
    const failure = failureOf(error);
    throw failure?.type === 'rejected'
      ? upstreamError('corrupt', `sent something unusable. ${failure.message.slice(0, -1)}`)
      : error;
  }
  const manifest = { digest: digestOf(content), mediaType: facts.mediaType, content };
  if (isDigest(reference) && manifest.digest !== reference) {
    throw upstreamError('corrupt', `sent a manifest that does not have the digest ${reference}`);
  }
  const { groupId, image } = proxied;
  const references = { blobDigests: digestsOf(facts.blobs), childDigests: digestsOf(facts.children) };
  await db().proxyManifest.createMany({
    data: [{ ...manifest, ...references, groupId, image, touchedAt: new Date() }],
    skipDuplicates: true,
  });
  return manifest;
}

function byDigest(proxied: ProxiedImage, digest: string): Promise<StoredManifest> {
  return once(
    `${proxied.groupId} ${proxied.image}@${digest}`,
    async () => (await findCached(proxied, digest)) ?? download(proxied, digest),
  );
}

/** HEAD comes first because Docker Hub does not count it as a pull. */
async function resolveTag(
  proxied: ProxiedImage,
  name: string,
  cached: StoredManifest | null,
): Promise<StoredManifest> {
  const { groupId, image } = proxied;
  const { digest: current = '', discard } = await askUpstream(proxied, 'HEAD', 'manifest', name).catch(
    async (error: unknown) => {
      const failure = failureOf(error);
      if (failure?.type === 'missing') await db().proxyTag.deleteMany({ where: { groupId, image, name } });
      if (failure?.type === 'upstream' && failure.retryAfterSeconds) {
        paused.set(groupId, true, { ttl: Math.min(failure.retryAfterSeconds, LONGEST_PAUSE_SECONDS) * 1000 });
      }
      throw error;
    },
  );
  discard();
  paused.delete(groupId);
  if (cached?.digest === current) return cached;

  const manifest = isDigest(current) ? await byDigest(proxied, current) : await download(proxied, name);
  const { digest } = manifest;
  await db().proxyTag.upsert({
    where: { groupId_image_name: { groupId, image, name } },
    create: { groupId, image, name, digest },
    update: { digest },
  });
  return manifest;
}

async function byTag(proxied: ProxiedImage, tag: string): Promise<StoredManifest> {
  const cached = await findCached(proxied, tag);
  if (cached && paused.has(proxied.groupId)) return cached;
  const fresh = once(`${proxied.groupId} ${proxied.image}:${tag}`, () => resolveTag(proxied, tag, cached));
  if (!cached) return fresh;

  let timer: NodeJS.Timeout | undefined;
  try {
    // A slow answer still updates the tag, for the next pull.
    return await Promise.race([
      fresh,
      new Promise<StoredManifest>((resolve) => (timer = setTimeout(resolve, REVALIDATION_MS, cached))),
    ]);
  } catch (error) {
    const failure = failureOf(error);
    if (failure?.type !== 'upstream') throw error;
    log().warn(
      { image: proxied.image, tag, reason: failure.message },
      'serving a cached tag without revalidation',
    );
    return cached;
  } finally {
    clearTimeout(timer);
  }
}

export async function getProxiedManifest(proxied: ProxiedImage, reference: string): Promise<StoredManifest> {
  if (isDigest(reference)) return byDigest(proxied, reference);
  if (!isTag(reference)) throw missing('manifest');
  return byTag(proxied, reference);
}

/** Only the tags that are cached: the upstream is not asked. */
export async function listProxiedTags(
  { groupId, image }: ProxiedImage,
  { after, limit }: Cursor,
): Promise<string[]> {
  const tags = await db().proxyTag.findMany({
    where: { groupId, image, name: { gt: after } },
    orderBy: { name: 'asc' },
    take: limit,
  });
  return tags.map(({ name }) => name);
}
