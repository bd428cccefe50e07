import { db, type Namespace } from '@/platform/database/client';
import type { Artifact } from '../access/artifact';
import { authorize, type Grant } from '../access/authorize';
import type { Caller } from '../access/caller';
import { brokenRule } from '../errors';

export type GitAction = 'repository:fetch' | 'repository:push';

/** Checks no access. */
export async function isMirror(project: Namespace): Promise<boolean> {
  return (await db().mirror.count({ where: { projectId: project.id } })) > 0;
}

export async function authorizeGit(
  caller: Caller,
  action: GitAction,
  projectPath: string,
  artifact?: Artifact,
): Promise<Grant> {
  const grant = await authorize(caller, action, { kind: 'project', path: projectPath }, artifact);
  if (action === 'repository:push' && (await isMirror(grant.namespace))) throw brokenRule('mirror');
  return grant;
}

export async function openProject(...request: Parameters<typeof authorizeGit>): Promise<Namespace> {
  return (await authorizeGit(...request)).namespace;
}
