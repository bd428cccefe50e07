import { db } from '@/platform/database/client';
import { actorOf } from '../audit/actor';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { missing } from '../errors';
import { isImmutableTag, refusedAsImmutable, releaseRulesOf } from '../release-policy/rules';
import { ImageGraph, loadGraph, ordinaryTagsOf, type ManifestNode } from './graph';
import { requireDigest } from './names';
import { lockImage, whereImage, type OpenImage } from './open';
import { moveToTrash, type ImageRemoval, type LockedImage } from './trash';

type Deleting = OpenImage<'image:delete'>;

/** A tag that is immutable keeps its manifest whole: its platforms, its signatures and their blobs. */
async function requireUnprotected(
  { transaction, project, id, graph }: LockedImage,
  removal: ImageRemoval,
): Promise<void> {
  const rules = await releaseRulesOf(transaction, project);
  if (rules.immutableImageTags.length === 0) return;
  const tag = removal.tags?.find((name) => isImmutableTag(rules, name));
  if (tag) throw refusedAsImmutable(`The tag ${tag} is immutable, and cannot be deleted.`);

  const users = removal.blob
    ? await transaction.imageManifest.findMany({
        where: { imageId: id, blobDigests: { has: removal.blob } },
        select: { digest: true },
      })
    : [];
  // Without its tag, a signature could no longer be found.
  const detached = graph.nodes.filter((node) =>
    removal.tags?.some((name) => node.tags.includes(name) && !ordinaryTagsOf(node).includes(name)),
  );
  const harmed = new Set([...(removal.manifests ?? []), ...users, ...detached].map(({ digest }) => digest));
  for (const node of graph.nodes) {
    const name = node.tags.find((each) => isImmutableTag(rules, each));
    if (name && [...graph.withParts([node])].some(({ digest }) => harmed.has(digest)))
      throw refusedAsImmutable(`The immutable tag ${name} needs this, so it cannot be deleted.`);
  }
}

/** Runs a deletion, serialised with pushes to the image. `choose` returns nothing if there is nothing to delete. */
async function deleteFrom(
  image: Deleting,
  what: 'image' | 'manifest' | 'blob',
  choose: (locked: LockedImage) => Promise<ImageRemoval | undefined> | ImageRemoval | undefined,
): Promise<void> {
  const actor = await actorOf(image.caller);
  await db().$transaction(async (transaction) => {
    const id = await lockImage(transaction, whereImage(image));
    if (!id) throw missing(what);
    const { project, suffix } = image;
    const locked = { transaction, project, id, suffix, graph: await loadGraph(transaction, id) };
    const removal = await choose(locked);
    if (!removal) throw missing(what);
    await requireUnprotected(locked, removal);
    await moveToTrash(locked, actor, 'deleted', removal);
  }, REMOVAL_TRANSACTION);
}

/** A manifest with the parts that nothing else needs, and that have no tag of their own. */
function withDependantsOf(graph: ImageGraph, root: ManifestNode): ManifestNode[] {
  const parts = graph.withParts([root]);
  const staying = graph.nodes.filter(
    (node) => !parts.has(node) || (node !== root && ordinaryTagsOf(node).length > 0),
  );
  const needed = new ImageGraph(graph.nodes.filter((node) => node !== root)).withParts(staying);
  return [...parts].filter((node) => !needed.has(node));
}

/** By tag, removes only the tag. By digest, removes the manifest with all its tags. */
export function deleteManifest(
  image: Deleting,
  reference: string,
  { withDependants = false } = {},
): Promise<void> {
  return deleteFrom(image, 'manifest', ({ graph }) => {
    const tagged = graph.nodes.find(({ tags }) => tags.includes(reference));
    if (tagged) return { kind: 'image_tag', reference, digest: tagged.digest, tags: [reference] };
    const node = graph.get(reference);
    if (!node) return undefined;
    const manifests = withDependants ? withDependantsOf(graph, node) : [node];
    return { kind: 'image_version', reference, digest: reference, manifests };
  });
}

export function deleteImageBlob(image: Deleting, given: string): Promise<void> {
  const digest = requireDigest(given);
  return deleteFrom(image, 'blob', async ({ transaction, id }) =>
    (await transaction.imageBlob.count({ where: { imageId: id, digest } })) > 0
      ? { kind: 'image_blob', reference: digest, digest, blob: digest }
      : undefined,
  );
}

/** Keeps the image row and its blobs for a push that may be in progress. Garbage collection removes the blobs. */
export function deleteImage(image: Deleting): Promise<void> {
  return deleteFrom(image, 'image', async ({ transaction, id, graph }) => {
    await transaction.image.update({ where: { id }, data: { pushedAt: null } });
    return graph.nodes.length > 0 ? { kind: 'image', manifests: graph.nodes } : undefined;
  });
}
