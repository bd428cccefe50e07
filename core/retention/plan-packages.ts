import { isImmutableVersion, type ReleaseRules } from '../release-policy/rules';
import type { Criteria } from './criteria';
import type { KeepReason } from './schema';

/** As in `lib-1.0-20260101.120000-3-sources.jar`. */
const SNAPSHOT_BUILD = /-(\d{8}\.\d{6})-(\d{1,9})(?:-[^.]+)?\./;

export interface StoredFile {
  id: number;
  name: string;
  key: string;
  size: number;
  /** Its upload, or its last download or restore as far as that is recorded. */
  usedAt: Date;
}

export interface StoredVersion {
  id: number;
  type: string;
  name: string;
  nameKey: string;
  version: string;
  hasTag: boolean;
  /** Its latest upload. */
  pushedAt: Date;
  downloadedAt: Date | null;
  /** In the order of upload. */
  files: StoredFile[];
}

export interface PlannedPackage {
  version: StoredVersion;
  usedAt: Date;
  /** Undefined if it goes. */
  reason: KeepReason | undefined;
  /** Of a version that stays, the files that go: each group is a snapshot's build, or a copy that was replaced. */
  surplus: StoredFile[][];
}

function groupsOf(
  files: StoredFile[],
  keyOf: (file: StoredFile) => string | undefined,
): Map<string, StoredFile[]> {
  const groups = new Map<string, StoredFile[]>();
  for (const file of files) {
    const key = keyOf(file);
    if (key !== undefined) groups.set(key, [...(groups.get(key) ?? []), file]);
  }
  return groups;
}

function oldBuilds({ type, version, files }: StoredVersion, keep: number | null): StoredFile[][] {
  if (keep === null || type !== 'maven' || !version.endsWith('-SNAPSHOT')) return [];
  const builds = groupsOf(files, ({ name }) => {
    const [, time, number = ''] = SNAPSHOT_BUILD.exec(name) ?? [];
    return time && `${time} ${number.padStart(9, '0')}`;
  });
  const inOrder = [...builds].sort(([a], [b]) => a.localeCompare(b)).map(([, build]) => build);
  // A classifier that is deployed by itself is served from its own last build, however old that is.
  const served = new Map(inOrder.flat().map((file) => [file.name.replace(/-\d{8}\.\d{6}-\d+/, ''), file]));
  const needed = new Set(served.values());
  return inOrder.slice(0, -keep).filter((build) => !build.some((file) => needed.has(file)));
}

function surplusOf(
  version: StoredVersion,
  { keepSnapshotBuilds, keepFileCopies, cutoff }: Criteria,
): StoredFile[][] {
  const isIdle = (files: StoredFile[]): boolean => files.every(({ usedAt }) => usedAt <= cutoff);
  const builds = oldBuilds(version, keepSnapshotBuilds).filter(isIdle);
  const inBuilds = new Set(builds.flat());
  const copies = groupsOf(version.files, (file) =>
    keepFileCopies === null || inBuilds.has(file) ? undefined : file.key,
  );
  // A copy was in use until the next one took its place.
  const replaced = [...copies.values()].flatMap((all) =>
    all.slice(0, -(keepFileCopies ?? 1)).filter((_, index) => isIdle(all.slice(index, index + 2))),
  );
  return [...builds, ...replaced.map((file) => [file])];
}

/** For the versions of one name. The newest come first. */
export function planPackage(
  versions: StoredVersion[],
  criteria: Criteria,
  rules: ReleaseRules,
): PlannedPackage[] {
  let places = criteria.keepN;
  function reasonFor(version: StoredVersion, usedAt: Date): KeepReason | undefined {
    if (isImmutableVersion(rules, version)) return 'protected';
    if (version.hasTag || criteria.keeps(version.version)) return 'named';
    if (!criteria.removes(version.version)) return 'notMatched';
    if (places-- > 0) return 'newest';
    return usedAt > criteria.cutoff ? 'recent' : undefined;
  }
  return versions
    .toSorted((a, b) => b.pushedAt.getTime() - a.pushedAt.getTime() || b.id - a.id)
    .map((version) => {
      const usedAt = version.files.reduce(
        (last, file) => (file.usedAt > last ? file.usedAt : last),
        version.downloadedAt ?? new Date(0),
      );
      const reason = reasonFor(version, usedAt);
      return {
        version,
        usedAt,
        reason,
        surplus: reason && reason !== 'protected' ? surplusOf(version, criteria) : [],
      };
    });
}
