import { db, sql, type Transaction } from '@/platform/database/client';
import type { Caller } from '../access/caller';
import { actedBy, actorOf, type Actor } from '../audit/actor';
import { recordAudit } from '../audit/record';
import type { Writer } from '../audit/writer';
import { missing } from '../errors';
import { paginate, type Page, type PageRequest } from '../input/paging';
import type { NamespaceRef } from '../namespace-tree/ref';
import { isImmutableTag, refusedAsImmutable, releaseRulesOf } from '../release-policy/rules';
import { browseImage } from './browse';
import { isTag, requireDigest } from './names';
import { lockImage, whereImage, type OpenImage } from './open';

export interface TagMove {
  from: string;
  to: string | null;
  at: Date;
  /** Null for retention. */
  by: Pick<Writer, 'kind' | 'name'> | null;
  /** The image still has the manifest that the tag pointed to. */
  isPullable: boolean;
}

/** The caller holds the image's lock, so of two pushes that race for an immutable tag, one is refused. */
export async function setImageTag(
  transaction: Transaction,
  { project, suffix }: OpenImage<'image:push'>,
  actor: Actor,
  tag: { imageId: number; name: string; digest: string },
): Promise<void> {
  const { imageId, name, digest } = tag;
  const where = { imageId_name: { imageId, name } };
  const before = await transaction.imageTag.findUnique({ where });
  if (!before) return void (await transaction.imageTag.createMany({ data: tag }));
  if (before.digest === digest) return;
  if (isImmutableTag(await releaseRulesOf(transaction, project), name))
    throw refusedAsImmutable(
      `The tag ${name} is immutable, and already names another image. Push under a new tag.`,
    );
  await transaction.imageTag.update({ where, data: { digest } });
  await recordAudit(transaction, {
    event: 'image_tag_moved',
    ...actedBy(actor, { suffix, reference: name }),
    namespace: project,
    targetId: imageId,
    changes: { digest: { from: before.digest, to: digest } },
  });
}

/** Points a tag at a manifest that the image has, as a push of that manifest would. */
export async function pointTagAt(
  image: OpenImage<'image:push'>,
  name: string,
  digest: string,
): Promise<void> {
  if (!isTag(name)) throw missing('tag');
  const actor = await actorOf(image.caller);
  await db().$transaction(async (transaction) => {
    const imageId = (await lockImage(transaction, whereImage(image))) ?? 0;
    const { count } = await transaction.imageManifest.updateMany({
      where: { imageId, digest: requireDigest(digest) },
      data: { sparedAt: new Date() },
    });
    if (count === 0) throw missing('manifest');
    await setImageTag(transaction, image, actor, { imageId, name, digest });
  });
}

export interface TagView {
  suffix: string;
  /** Null if the tag has been deleted. */
  digest: string | null;
  isImmutable: boolean;
  /** The latest first. */
  moves: Page<TagMove>;
}

/** A tag, and what it pointed to before. That comes from the audit log, less the addresses. */
export async function getImageTag(
  caller: Caller,
  project: NamespaceRef,
  imageId: number,
  name: string,
  query: PageRequest,
): Promise<TagView> {
  const { namespace, image } = await browseImage(caller, project, imageId);
  if (!isTag(name)) throw missing('tag');
  const tag = await db().imageTag.findUnique({ where: { imageId_name: { imageId, name } } });
  const events = sql`
    FROM audit_events WHERE event IN ('image_tag_moved', 'image_content_deleted') AND target_id = ${imageId} AND namespace_id = ${namespace.id}
      AND changes -> 'digest' IS NOT NULL AND (details ->> 'reference' = ${name} OR details -> 'tags' @> to_jsonb(${name}::text))`;
  const moves = await paginate<TagMove>(
    query,
    async () => (await db().$queryRaw<[{ total: number }]>`SELECT count(*)::int AS total ${events}`)[0].total,
    ({ skip, take }) => db().$queryRaw`
      SELECT changes #>> '{digest,from}' AS "from", changes #>> '{digest,to}' AS "to", created_at AS at,
        CASE WHEN author_name IS NOT NULL THEN json_build_object('kind', 'user', 'name', author_name)
          WHEN details ->> 'deployToken' IS NOT NULL THEN json_build_object('kind', 'deploy-token', 'name', details ->> 'deployToken') END AS "by",
        EXISTS (SELECT FROM image_manifests WHERE image_id = ${imageId} AND digest = changes #>> '{digest,from}') AS "isPullable"
      ${events} ORDER BY id DESC LIMIT ${take} OFFSET ${skip}`,
  );
  if (!tag && moves.total === 0) throw missing('tag');
  const isImmutable = isImmutableTag(await releaseRulesOf(db(), namespace), name);
  return { suffix: image.suffix, digest: tag?.digest ?? null, isImmutable, moves };
}
