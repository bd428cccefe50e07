export const TRASH_KINDS = [
  'image',
  'image_version',
  'image_tag',
  'image_blob',
  'package_version',
  'package_file',
  'ref',
] as const;

export type TrashKind = (typeof TRASH_KINDS)[number];

/** "replaced" is a forced push, or a file that another took the place of. */
export type TrashCause = 'deleted' | 'replaced' | 'retention';
