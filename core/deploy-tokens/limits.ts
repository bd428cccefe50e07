import { db, type Namespace, type Transaction } from '@/platform/database/client';
import type { UserIdentity } from '../access/caller';
import { narrowByExternalAuthorization } from '../access/external';
import { CoreError, invalid } from '../errors';
import { isId } from '../input/fields';

export interface ChosenProject {
  id: number;
  /** Null once it is deleted or has left the group, or if external authorization hides it from the viewer. */
  fullPath: string | null;
}

/** Turns ids and paths into ids. An id in `kept` stays although its project is gone, so that a list can be sent back. */
export async function resolveProjects(
  client: Transaction,
  group: Namespace,
  entries: string[],
  kept: number[] = [],
): Promise<number[]> {
  if (entries.length === 0) return [];
  if (group.kind !== 'group') throw invalid('projectIds', 'groupsOnly');
  const idOf = (entry: string): number | undefined =>
    /^\d+$/.test(entry) && isId(Number(entry)) ? Number(entry) : undefined;
  const pathsOf = (entry: string): string[] => {
    const path = entry.toLowerCase().replace(/^\/|\/$/g, '');
    return [path, `${group.pathKey}/${path}`];
  };
  const projects = await client.namespace.findMany({
    where: {
      kind: 'project',
      ancestorIds: { has: group.id },
      OR: [
        { id: { in: entries.flatMap((entry) => idOf(entry) ?? []) } },
        { pathKey: { in: entries.flatMap(pathsOf) } },
      ],
    },
    select: { id: true, pathKey: true },
  });
  const known = [...projects.map(({ id }) => id), ...kept];
  const ids = entries.map((entry) => {
    const id = idOf(entry);
    const [found] =
      id === undefined
        ? pathsOf(entry).flatMap((path) => projects.find(({ pathKey }) => pathKey === path)?.id ?? [])
        : known.filter((other) => other === id);
    if (found !== undefined) return found;
    const detail = `not "${entry.slice(0, 60)}"`;
    throw new CoreError({
      type: 'invalid',
      problems: [{ field: 'projectIds', problem: 'notProjectsOfGroup', detail }],
    });
  });
  return [...new Set(ids)].sort((a, b) => a - b);
}

/** Checks no role. The viewer has one on the group that holds these projects. */
export async function describeProjects(
  viewer: UserIdentity,
  groupId: number,
  ids: number[],
): Promise<ChosenProject[]> {
  if (ids.length === 0) return [];
  const projects = await db().namespace.findMany({
    where: await narrowByExternalAuthorization(viewer, 'namespace:read', {
      id: { in: ids },
      ancestorIds: { has: groupId },
    }),
    select: { id: true, fullPath: true },
  });
  return ids.map((id) => projects.find((project) => project.id === id) ?? { id, fullPath: null });
}

/** Neither does anything without the other. */
export function requirePushRefsWithScope(scopes: string[], pushRefs: string[]): void {
  const mayPush = scopes.includes('write_repository');
  if (mayPush !== pushRefs.length > 0)
    throw invalid('pushRefs', mayPush ? 'pushRefsRequired' : 'pushRefsNeedScope');
}

export function requireNotWider(scopes: string[], held: string[]): void {
  if (!scopes.every((scope) => held.includes(scope))) throw invalid('scopes', 'scopesWidened');
}

/** An image's name has no host, so such a pattern would fit nothing. A group's own path may have a dot too. */
export function requireNoHost(patterns: string[], { pathKey }: Namespace): void {
  const hostOf = (pattern: string): string | undefined =>
    /^([\w-]+\.[\w.-]+)\//.exec(pattern)?.[1]?.toLowerCase();
  const [top] = pathKey.split('/');
  if (patterns.some((pattern) => (hostOf(pattern) ?? top) !== top))
    throw invalid('namePatterns', 'namePatternFormat');
}
