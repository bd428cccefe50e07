/** What counts towards a group's storage limit. */
export const COUNTED_KINDS = ['repository', 'lfs', 'images', 'packages'] as const;

/** The rest is shown too, but comes from reading or goes by itself. Uploads are blobs that await their manifest. */
export const STORAGE_KINDS = [...COUNTED_KINDS, 'proxy', 'uploads', 'deleted'] as const;

export type StorageKind = (typeof STORAGE_KINDS)[number];

/** The share of its limit at which a group's Owners are told. */
export const WARNING_SHARE = 0.8;

const UNITS = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB'];

/** For clients and mails. */
export function inBinaryUnits(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}`;
}
