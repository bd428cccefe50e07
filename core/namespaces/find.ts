import { db, type Namespace } from '@/platform/database/client';
import { isId } from '../input/fields';
import { MAX_FULL_PATH_LENGTH } from './paths';
import type { NamespaceRef } from './ref';

/** Checks no access. A former path counts as long as nothing else has taken it. */
export async function findByPath(path: string): Promise<Namespace | undefined> {
  if (path.length > MAX_FULL_PATH_LENGTH || !/^[\w./-]+$/.test(path)) return undefined;
  const where = { pathKey: path.toLowerCase() };
  return (
    (await db().namespace.findUnique({ where })) ??
    (await db().formerPath.findUnique({ where }).namespace()) ??
    undefined
  );
}

async function findById(id: number): Promise<Namespace | null> {
  return isId(id) ? db().namespace.findUnique({ where: { id } }) : null;
}

/** Checks no access. */
export async function findNamespace(ref: NamespaceRef): Promise<Namespace | undefined> {
  const namespace = 'id' in ref ? await findById(ref.id) : await findByPath(ref.path);
  return namespace?.kind === ref.kind ? namespace : undefined;
}

/** Checks no access. */
export async function findParent({ parentId }: Namespace): Promise<Namespace | null> {
  return parentId === null ? null : findById(parentId);
}

/** Checks no access. Of several lower-case paths, the one that is a project's, or else was. */
export async function findProjectAmong(
  paths: string[],
): Promise<{ path: string; project: Namespace } | undefined> {
  const pathKey = { in: paths };
  const project = await db().namespace.findFirst({ where: { pathKey, kind: 'project' } });
  if (project) return { path: project.pathKey, project };
  const former = await db().formerPath.findFirst({
    where: { pathKey, namespace: { kind: 'project' } },
    orderBy: { pathKey: 'desc' },
    include: { namespace: true },
  });
  return former ? { path: former.pathKey, project: former.namespace } : undefined;
}
