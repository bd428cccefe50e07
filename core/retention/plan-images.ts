import { ordinaryTagsOf, subjectsOf, type ImageGraph, type ManifestNode } from '../images/graph';
import { isImmutableTag, type ReleaseRules } from '../release-policy/rules';
import type { Criteria } from './criteria';
import type { KeepReason } from './schema';

/** A manifest that is part of no other, with its platforms and signatures. They stay or go as one. */
export interface PlannedVersion {
  top: ManifestNode;
  parts: Set<ManifestNode>;
  /** On any of its parts. */
  tags: string[];
  pushedAt: Date;
  usedAt: Date;
  /** Undefined if it goes. */
  reason: KeepReason | undefined;
}

export interface ImagePlan {
  /** The newest first. */
  versions: PlannedVersion[];
  /** Every manifest that stays, also as a part of a version that goes. */
  kept: Set<ManifestNode>;
}

function latest(dates: Date[]): Date {
  return dates.reduce((a, b) => (b > a ? b : a));
}

function versionOf(graph: ImageGraph, top: ManifestNode): PlannedVersion {
  const parts = graph.withParts([top]);
  const tagged = [...parts].filter((node) => ordinaryTagsOf(node).length > 0);
  return {
    top,
    parts,
    tags: tagged.flatMap(ordinaryTagsOf),
    pushedAt: latest([top, ...tagged].map(({ pushedAt }) => pushedAt)),
    usedAt: latest([...parts].map(({ usedAt }) => usedAt)),
    reason: undefined,
  };
}

/** A signature whose subject is not in this image. */
function isStray({ top, tags }: PlannedVersion): boolean {
  return tags.length === 0 && subjectsOf(top).length > 0;
}

/** `inUse` has the digests that active deploy tokens last pulled. */
export function planImage(
  graph: ImageGraph,
  criteria: Criteria,
  rules: ReleaseRules,
  inUse: Set<string>,
): ImagePlan {
  const versions = graph
    .versions()
    .map((top) => versionOf(graph, top))
    .sort((a, b) => b.pushedAt.getTime() - a.pushedAt.getTime() || a.top.digest.localeCompare(b.top.digest));
  const hasTags = versions.some(({ tags }) => tags.length > 0);
  // Such an image holds the signatures of images that are stored elsewhere.
  const hasOnlySignatures = versions.every(isStray);

  function reasonByName({ tags: chosen, top, parts }: PlannedVersion): KeepReason | undefined {
    // A signature whose subject is elsewhere goes by its own tag.
    const tags = chosen.length > 0 ? chosen : top.tags;
    if ([...parts].some((node) => node.tags.some((tag) => isImmutableTag(rules, tag)))) return 'protected';
    if (tags.some((tag) => tag === 'latest' || criteria.keeps(tag))) return 'named';
    return tags.every(criteria.removes) ? undefined : 'notMatched';
  }

  let places = criteria.keepN;
  for (const version of versions) {
    version.reason = reasonByName(version);
    if (version.reason) continue;
    // Where there are tags, what has lost its tag takes no place among the newest.
    const isNewest = (hasTags ? version.tags.length > 0 : !isStray(version)) && places-- > 0;
    if ([...version.parts].some(({ digest }) => inUse.has(digest))) version.reason = 'inUse';
    else if (isNewest) version.reason = 'newest';
    else if (version.usedAt > criteria.cutoff) version.reason = 'recent';
    else if (hasOnlySignatures) version.reason = 'signature';
  }

  // Tags can make manifests parts of each other in a circle. Those belong to no version, and stay.
  const placed = graph.withParts(versions.map(({ top }) => top));
  const staying = [
    ...versions.filter(({ reason }) => reason).map(({ top }) => top),
    ...graph.nodes.filter((node) => !placed.has(node)),
  ];
  return { versions, kept: graph.withParts(staying) };
}
