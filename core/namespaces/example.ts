import { db } from '@/platform/database/client';
import { authorizeOnInstance } from '../access/authorize';
import type { Caller } from '../access/caller';
import { createGroup, createProject } from './create';
import type { NamespaceWithParent } from './view';

/** Whether the instance has no group at all, which is when the example is offered. */
export async function isInstanceEmpty(caller: Caller): Promise<boolean> {
  authorizeOnInstance(caller, 'namespace:list');
  return (await db().namespace.findFirst({ select: { id: true } })) === null;
}

/** Creates `tanuki/awesome_project` with a commit in it. */
export async function createExample(caller: Caller): Promise<NamespaceWithParent> {
  const group = await createGroup(caller, { name: 'Tanuki', path: 'tanuki' });
  return createProject(caller, {
    name: 'Awesome project',
    path: 'awesome_project',
    parentId: group.id,
    withReadme: true,
  });
}
