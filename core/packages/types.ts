export const PACKAGE_TYPES = ['nuget', 'npm', 'pypi', 'maven', 'helm', 'generic'] as const;

export type PackageType = (typeof PACKAGE_TYPES)[number];

/** Whole lists of versions are what clients ask for, so their length is bounded when publishing. */
export const MAX_VERSIONS = 10_000;
export const MAX_FILES = 10_000;
