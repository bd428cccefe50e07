import type { Namespace, Transaction } from '@/platform/database/client';
import { rejected, type CoreError } from '../errors';
import { matchesWildcard } from '../input/wildcards';
import { idsAtAndAbove } from '../namespace-tree/subtree';

export interface ReleaseRules {
  immutableImageTags: string[];
  immutablePackages: boolean;
}

export function combineRules(policies: ReleaseRules[]): ReleaseRules {
  return {
    immutableImageTags: [...new Set(policies.flatMap((policy) => policy.immutableImageTags))],
    immutablePackages: policies.some((policy) => policy.immutablePackages),
  };
}

/** Checks no access. The rules of a project, with those of every group above it. */
export async function releaseRulesOf(
  client: Transaction,
  project: Pick<Namespace, 'id' | 'ancestorIds'>,
): Promise<ReleaseRules> {
  return combineRules(
    await client.releasePolicy.findMany({ where: { namespaceId: { in: idsAtAndAbove(project) } } }),
  );
}

/** Signing tools rewrite their `sha256-…` tags with each signature, so only a pattern that names those covers them. */
export function isImmutableTag({ immutableImageTags: patterns }: ReleaseRules, tag: string): boolean {
  const isOfSigner = /^sha(256|512)-[0-9a-f]{64}/.test(tag);
  return patterns.some(
    (pattern) => matchesWildcard(pattern, tag) && (!isOfSigner || /^sha(256|512)-/.test(pattern)),
  );
}

/** Maven's snapshots, the metadata that belongs to no version, and a generic "latest" are meant to change. */
export function isImmutableVersion(
  { immutablePackages }: ReleaseRules,
  { type, version }: { type: string; version: string },
): boolean {
  const floats = type === 'generic' ? !/\d/.test(version) : type === 'maven' && version.endsWith('-SNAPSHOT');
  return immutablePackages && version !== '' && !floats;
}

export function refusedAsImmutable(sentence: string): CoreError {
  return rejected('immutable', `${sentence} Only an Owner can lift that rule of the release policy.`);
}
