import { listField } from '../input/list-field';

const MAX_PROJECTS = 100;
const MAX_PATTERNS = 50;

/** An image's path or a package's name. Maven's may have one colon, and a scoped npm name starts with @. */
const NAME_PATTERN = /^@?[\p{L}\p{N}_.*+~/-]+(:[\w.*-]+)?$/u;
/** A host with a port, or an image's path with a tag. */
const HOST_OR_TAG = /:\d+\/|\/.*:/;
const REF_PATTERN = /^refs\/(heads|tags)\/[^\p{C}\s~^:?[\\]+$/u;

/** Each is an id, a full path, or a path below the token's group. */
export const projectsField = listField(MAX_PROJECTS, (entry) => /^[\w./-]{1,2000}$/.test(entry), {
  tooMany: 'tooManyProjects',
  invalid: 'notProjectsOfGroup',
});

export const namePatternsField = listField(
  MAX_PATTERNS,
  (entry) => entry.length <= 255 && NAME_PATTERN.test(entry) && !HOST_OR_TAG.test(entry),
  { tooMany: 'tooManyPatterns', invalid: 'namePatternFormat' },
);

export const pushRefsField = listField(
  MAX_PATTERNS,
  (entry) => entry.length <= 255 && REF_PATTERN.test(entry),
  {
    tooMany: 'tooManyPatterns',
    invalid: 'pushRefFormat',
  },
);
