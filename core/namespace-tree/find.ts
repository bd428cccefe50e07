import type { Namespace } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import { isId } from '../input/fields';
import { MAX_FULL_PATH_LENGTH } from './paths';
import type { NamespaceRef } from './ref';

const COLUMNS = Object.entries({
  id: 'id',
  kind: 'kind',
  parentId: 'parent_id',
  ancestorIds: 'ancestor_ids',
  name: 'name',
  path: 'path',
  fullName: 'full_name',
  fullPath: 'full_path',
  pathKey: 'path_key',
  description: 'description',
  storageKey: 'storage_key',
  defaultBranch: 'default_branch',
  classificationLabel: 'classification_label',
  maxTokenDays: 'max_token_days',
  personalOwnerId: 'personal_owner_id',
  storageLimitBytes: 'storage_limit_bytes',
  storageWarnedAt: 'storage_warned_at',
  deletedAt: 'deleted_at',
  createdAt: 'created_at',
} satisfies Record<keyof Namespace, string>)
  .map(([field, column]) => `n.${column} AS "${field}"`)
  .join(', ');

const byId = lookup<{ id: number }, Namespace>(
  { id: 'int' },
  `SELECT ${COLUMNS} FROM namespaces n WHERE n.id = asked.id AND n.deleted_at IS NULL`,
);

/** A current path wins over a former one, and then the longer over the shorter. */
const byPaths = lookup<{ paths: string[]; projectsOnly: boolean }, Namespace & { matched: string }>(
  { paths: 'text[]', projectsOnly: 'boolean' },
  `SELECT ${COLUMNS}, matched FROM unnest(asked.paths) matched, LATERAL (
     SELECT id, false FROM namespaces WHERE path_key = matched
     UNION ALL SELECT namespace_id, true FROM former_paths WHERE path_key = matched LIMIT 2) named (id, former),
   LATERAL (SELECT * FROM namespaces WHERE id = named.id LIMIT 1) n
   WHERE n.kind = 'project' OR NOT asked."projectsOnly" ORDER BY former, length(matched) DESC`,
);

/** Checks no access. A former path counts as long as nothing else has taken it. */
export async function findByPath(path: string): Promise<Namespace | undefined> {
  if (path.length > MAX_FULL_PATH_LENGTH || !/^[\w./-]+$/.test(path)) return undefined;
  return byPaths({ paths: [path.toLowerCase()], projectsOnly: false });
}

async function findById(id: number): Promise<Namespace | undefined> {
  return isId(id) ? byId({ id }) : undefined;
}

/** Checks no access. */
export async function findNamespace(ref: NamespaceRef): Promise<Namespace | undefined> {
  const namespace = 'id' in ref ? await findById(ref.id) : await findByPath(ref.path);
  return namespace?.kind === ref.kind ? namespace : undefined;
}

/** Checks no access. */
export async function findParent({ parentId }: Namespace): Promise<Namespace | null> {
  return (parentId !== null && (await findById(parentId))) || null;
}

/** Checks no access. Finds which of several lower-case paths is a project's current path, or else a former one. */
export async function findProjectAmong(
  paths: string[],
): Promise<{ path: string; project: Namespace } | undefined> {
  const project = await byPaths({ paths, projectsOnly: true });
  return project && { path: project.matched, project };
}
