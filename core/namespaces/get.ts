import { db } from '@/platform/database/client';
import { whereMember } from '../access/access-level';
import { alsoMay, authorize, authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { isNamespaceAction, POLICY, type Action, type NamespaceAction } from '../access/policy';
import { ROLES } from '../access/roles';
import { findByPath, findParent } from './find';
import type { NamespaceRef } from './ref';
import { namespaceView, viewWithParent, type NamespaceView, type NamespaceWithParent } from './view';

export async function getNamespace(caller: Caller, ref: NamespaceRef): Promise<NamespaceWithParent> {
  const { namespace } = await authorize(caller, 'namespace:read', ref);
  return viewWithParent(namespace, await findParent(namespace));
}

/** A group or project as one user sees it. */
export interface Place {
  namespace: NamespaceView;
  /** From the top down. A member of a project alone knows the names above it but cannot open them. */
  ancestors: { id: number; name: string; fullPath: string; visible: boolean }[];
  accessLevel: number;
  allowed: NamespaceAction[];
}

/** Opens whichever of a group and a project has this path. */
export async function getPlace(caller: Caller, path: string): Promise<Place> {
  const kind = (await findByPath(path))?.kind ?? 'project';
  const grant = await authorizeUser(caller, 'namespace:read', { kind, path });
  const above = { id: { in: grant.namespace.ancestorIds } };
  const visibility = grant.user.isAdmin ? {} : await whereMember(grant.user, ROLES.guest);
  const [ancestors, visible] = await Promise.all([
    db().namespace.findMany({
      where: above,
      select: { id: true, name: true, fullPath: true },
      orderBy: { id: 'asc' },
    }),
    db().namespace.findMany({ where: { ...above, ...visibility }, select: { id: true } }),
  ]);
  return {
    namespace: namespaceView(grant.namespace),
    ancestors: ancestors.map((group) => ({ ...group, visible: visible.some(({ id }) => id === group.id) })),
    accessLevel: grant.accessLevel,
    allowed: (Object.keys(POLICY) as Action[])
      .filter(isNamespaceAction)
      .filter((action) => alsoMay(caller, action, grant)),
  };
}
