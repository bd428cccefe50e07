import { config } from '@/platform/config/config';
import { db, sql, type Namespace } from '@/platform/database/client';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import type { Writer } from '../audit/writer';
import { missing } from '../errors';
import { isId } from '../input/fields';
import { paginate, paginateOpenEnded, type Page, type PageRequest } from '../input/paging';
import { containing } from '../input/search';
import type { NamespaceRef } from '../namespace-tree/ref';
import { imageAddress, imageName } from './names';

const TAGS_PER_VERSION = 12;

export interface ImageView {
  id: number;
  suffix: string;
  tagCount: number;
  /** The total of the blobs that its manifests reference, each counted once. */
  size: number;
  pushedAt: Date | null;
}

/** A manifest that people would pull: not an untagged part of an index, or an untagged signature. */
export interface VersionView {
  digest: string;
  tags: string[];
  tagCount: number;
  platforms: string[];
  size: number;
  pushedAt: Date;
  /** Null for a push under release 0.1.0. */
  pusher: Writer | null;
  pulledAt: Date | null;
}

type Query = PageRequest & { search?: string };

/**
 * People search by the full image name, but only the suffix after the project's path is stored, so strip the prefix.
 */
function suffixToSearch(search: string, { path, fullPath }: Namespace): string {
  const text = search.trim().toLowerCase();
  const starts = [imageAddress(config().url, fullPath), imageName(fullPath), imageName(path)];
  const start = starts.find((name) => text.startsWith(`${name}/`));
  if (start) return text.slice(start.length);
  return starts.includes(text) || imageName(path).includes(text) ? '' : text;
}

export async function listImages(
  caller: Caller,
  project: NamespaceRef,
  query: Query,
): Promise<Page<ImageView>> {
  const { namespace } = await authorize(caller, 'image:browse', project);
  const search = suffixToSearch(query.search ?? '', namespace);
  const where = {
    projectId: namespace.id,
    manifests: { some: {} },
    suffix: search ? containing(search) : undefined,
  };
  return paginate(
    query,
    () => db().image.count({ where }),
    async (window) => {
      const images = await db().image.findMany({ where, orderBy: { suffix: 'asc' }, ...window });
      return images.map(({ id, suffix, pushedAt, tagCount, size }) => ({
        id,
        suffix,
        pushedAt,
        tagCount,
        size: Number(size),
      }));
    },
  );
}

export async function browseImage(
  caller: Caller,
  project: NamespaceRef,
  id: number,
): Promise<{ namespace: Namespace; image: { id: number; suffix: string } }> {
  const { namespace } = await authorize(caller, 'image:browse', project);
  const image = isId(id) && (await db().image.findFirst({ where: { id, projectId: namespace.id } }));
  if (!image) throw missing('image');
  return { namespace, image };
}

export async function listVersions(
  caller: Caller,
  project: NamespaceRef,
  imageId: number,
  query: Query,
): Promise<{ suffix: string; page: Page<VersionView> }> {
  const { image } = await browseImage(caller, project, imageId);
  const pattern = `%${containing(query.search ?? '').contains}%`;

  // A few characters would match most digests by chance.
  const digestPattern = !query.search || query.search.length >= 8 ? pattern : '';

  // OFFSET 0 is an optimisation fence. Without it PostgreSQL reads every tag up front, though a page needs only a few.
  const listed = sql`
    SELECT image_id, digest, platforms, total_size, pushed_at, pulled_at, pusher_kind, pusher_id, pusher_name FROM image_manifests m
    WHERE image_id = ${image.id} AND (
      EXISTS (SELECT 1 FROM image_tags WHERE image_id = m.image_id AND digest = m.digest AND (name ILIKE ${pattern} OR digest LIKE ${digestPattern}) OFFSET 0)
      OR digest LIKE ${digestPattern}
        AND NOT EXISTS (SELECT 1 FROM image_manifests WHERE image_id = m.image_id AND child_digests @> ARRAY[m.digest] OFFSET 0)
        AND NOT EXISTS (SELECT 1 FROM image_manifests WHERE image_id = m.image_id AND digest = m.subject_digest OFFSET 0))
    ORDER BY pushed_at DESC, digest`;
  const page = await paginateOpenEnded<VersionView>(
    query,
    async (atMost) =>
      (
        await db().$queryRaw<
          [{ total: number }]
        >`SELECT count(*)::int AS total FROM (${listed} LIMIT ${atMost}) m`
      )[0].total,
    ({ take, skip }) => db().$queryRaw`
      SELECT digest, platforms, total_size::float8 AS size, pushed_at AS "pushedAt", pulled_at AS "pulledAt",
        CASE WHEN pusher_id IS NOT NULL THEN json_build_object('kind', pusher_kind, 'id', pusher_id, 'name', pusher_name) END AS pusher,
        (SELECT count(*)::int FROM image_tags WHERE image_id = m.image_id AND digest = m.digest) AS "tagCount",
        ARRAY(SELECT name FROM image_tags WHERE image_id = m.image_id AND digest = m.digest
              ORDER BY name ILIKE ${pattern} DESC, name LIMIT ${TAGS_PER_VERSION}) AS tags
      FROM (${listed} LIMIT ${take} OFFSET ${skip}) m ORDER BY pushed_at DESC, digest`,
  );
  return { suffix: image.suffix, page };
}
