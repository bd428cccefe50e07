import { db, type Namespace } from '@/platform/database/client';
import type { Artifact } from '../access/artifact';
import { authorize } from '../access/authorize';
import type { Caller } from '../access/caller';
import { brokenRule } from '../errors';

export type GitAction = 'repository:fetch' | 'repository:push';

/** Checks no access. */
export async function isMirror(project: Namespace): Promise<boolean> {
  return (await db().mirror.count({ where: { projectId: project.id } })) > 0;
}

export async function openProject(
  caller: Caller,
  action: GitAction,
  projectPath: string,
  artifact?: Artifact,
): Promise<Namespace> {
  const { namespace } = await authorize(caller, action, { kind: 'project', path: projectPath }, artifact);
  if (action === 'repository:push' && (await isMirror(namespace))) throw brokenRule('mirror');
  return namespace;
}
