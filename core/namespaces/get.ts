import { db } from '@/platform/database/client';
import { whereReached } from '../access/reach';
import { alsoMay, authorize, authorizeLocally, authorizeOnInstance } from '../access/authorize';
import type { Caller } from '../access/caller';
import type { Denial } from '../errors/denial';
import { externalDenial, needsExternalAuthorization } from '../access/external';
import { isNamespaceAction, POLICY, type Action, type NamespaceAction } from '../access/policy';
import { ROLES } from '../roles';
import { loadExternalAuthorization } from '../access/external-settings';
import { findByPath, findParent } from '../namespace-tree/find';
import type { NamespaceRef } from '../namespace-tree/ref';
import { namespaceView, viewWithParent, type NamespaceView, type NamespaceWithParent } from './view';

export async function getNamespace(caller: Caller, ref: NamespaceRef): Promise<NamespaceWithParent> {
  const { namespace } = await authorize(caller, 'namespace:read', ref);
  return viewWithParent(namespace, await findParent(namespace));
}

/** A group or project as one user sees it. */
export interface NamespaceContext {
  namespace: NamespaceView;
  /** From the top down. A user who is a member only of the project sees their names but cannot open them. */
  ancestors: { id: number; name: string; fullPath: string; visible: boolean }[];
  accessLevel: number;
  allowed: NamespaceAction[];
  /** Why external authorization denies the user. They still learn the project's name, to know whom to ask. */
  denial: Denial | undefined;
  /** The project's classification, while external authorization is on. */
  label: string | undefined;
}

/** Looks up a group or a project by its path. */
export async function getNamespaceContext(caller: Caller, path: string): Promise<NamespaceContext> {
  const { user } = authorizeOnInstance(caller, 'namespace:list');
  const found = await findByPath(path);
  const grant = await authorizeLocally(caller, 'namespace:read', found?.kind ?? 'project', () =>
    Promise.resolve(found),
  );
  const { namespace } = grant;
  const isProject = namespace.kind === 'project';
  const denial = isProject
    ? await externalDenial(user, 'repository:browse', namespace.classificationLabel)
    : undefined;
  const external = await loadExternalAuthorization();
  const above = { id: { in: namespace.ancestorIds } };
  const visibility = await whereReached(caller, ROLES.guest);
  const [ancestors, visible] = await Promise.all([
    db().namespace.findMany({
      where: above,
      select: { id: true, name: true, fullPath: true },
    }),
    db().namespace.findMany({ where: { ...above, ...visibility }, select: { id: true } }),
  ]);
  return {
    namespace: namespaceView(
      denial ? { ...namespace, description: user.isAdmin ? namespace.description : '' } : namespace,
    ),
    denial,
    label: isProject && external.enabled ? namespace.classificationLabel || external.defaultLabel : undefined,
    ancestors: ancestors
      .toSorted((a, b) => a.fullPath.length - b.fullPath.length)
      .map((group) => ({ ...group, visible: visible.some(({ id }) => id === group.id) })),
    accessLevel: grant.accessLevel,
    allowed: (Object.keys(POLICY) as Action[])
      .filter(isNamespaceAction)
      .filter(
        (action) => alsoMay(caller, action, grant) && !(denial && needsExternalAuthorization(user, action)),
      ),
  };
}
