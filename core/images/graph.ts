// How the manifests of one image hang together. An index has its platforms as parts, and any manifest has its
// signatures and attestations: those that name it as their subject, and those with a tag made from its digest.
import type { Transaction } from '@/platform/database/client';

const COMPANION_TAG = /^(sha256|sha512)-([0-9a-f]{64})(?:\.[\w.-]+)?$/;

export interface ManifestNode {
  digest: string;
  length: number;
  children: string[];
  subject: string | null;
  tags: string[];
  pushedAt: Date;
  /** The latest push, pull or restore. */
  usedAt: Date;
}

/** The tags that people chose. */
export function ordinaryTagsOf({ tags }: ManifestNode): string[] {
  return tags.filter((tag) => !COMPANION_TAG.test(tag));
}

/** A SHA-512 does not fit in a tag, and is cut to the length of a SHA-256 there. */
function keyOf(digest: string): string {
  return digest.slice(0, 'sha256:'.length + 64);
}

/** What it signs or describes, whether or not that exists. */
export function subjectsOf({ subject, tags }: ManifestNode): string[] {
  const tagged = tags.flatMap((tag) => (COMPANION_TAG.test(tag) ? keyOf(tag.replace('-', ':')) : []));
  return subject ? [keyOf(subject), ...tagged] : tagged;
}

export class ImageGraph {
  private readonly byKey: Map<string, ManifestNode>;
  private readonly parts = new Map<ManifestNode, ManifestNode[]>();
  private readonly owned = new Set<ManifestNode>();

  constructor(readonly nodes: ManifestNode[]) {
    this.byKey = new Map(nodes.map((node) => [keyOf(node.digest), node]));
    for (const node of nodes) this.parts.set(node, []);
    for (const node of nodes) {
      for (const child of node.children) this.link(node, this.get(child));
      for (const subject of subjectsOf(node)) this.link(this.byKey.get(subject), node);
    }
  }

  private link(whole: ManifestNode | undefined, part: ManifestNode | undefined): void {
    if (!whole || !part || whole === part) return;
    this.parts.get(whole)?.push(part);
    this.owned.add(part);
  }

  get(digest: string): ManifestNode | undefined {
    const node = this.byKey.get(keyOf(digest));
    return node?.digest === digest ? node : undefined;
  }

  /** The manifests that are part of no other. */
  versions(): ManifestNode[] {
    return this.nodes.filter((node) => !this.owned.has(node));
  }

  /** These with their parts, at any depth. */
  withParts(roots: Iterable<ManifestNode>): Set<ManifestNode> {
    const found = new Set(roots);
    // Iterating a set also visits what is added meanwhile.
    for (const node of found) for (const part of this.parts.get(node) ?? []) found.add(part);
    return found;
  }
}

export async function loadGraph(client: Transaction, imageId: number): Promise<ImageGraph> {
  return new ImageGraph(
    await client.$queryRaw<ManifestNode[]>`
      SELECT digest, length, child_digests AS children, subject_digest AS subject, coalesce(tags, '{}') AS tags,
        pushed_at AS "pushedAt", greatest(pushed_at, pulled_at, spared_at) AS "usedAt"
      FROM image_manifests LEFT JOIN (
        SELECT digest, array_agg(name ORDER BY name) AS tags FROM image_tags WHERE image_id = ${imageId} GROUP BY digest) tagged USING (digest)
      WHERE image_id = ${imageId}`,
  );
}

export function lengthOf(manifests: ManifestNode[]): number {
  return manifests.reduce((sum, { length }) => sum + length, 0);
}
