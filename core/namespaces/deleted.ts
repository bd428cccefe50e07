// Deleted groups and projects: who may see them, and what the Owners can still do.
import { db, type Deletion, type Namespace, type Prisma, type Transaction } from '@/platform/database/client';
import { accessLevelOf } from '../access/access-level';
import { authorizeFound, authorizeOnInstance } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { narrowByExternalAuthorization, requireAllBelow } from '../access/external';
import { lockTrees } from '../access/tree-lock';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { CoreError } from '../errors';
import { notExpired } from '../input/expiry';
import { isId, isPrintable } from '../input/fields';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { containing, literalPattern } from '../input/search';
import { loadInstanceSettings } from '../instance-settings/load';
import type { NamespaceRef } from '../namespace-tree/ref';
import { idsAtAndAbove } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import { DAY_MS } from '../time';

const WHOLE = { namespace: true, parent: true } as const;

export type WholeDeletion = Deletion & { namespace: Namespace; parent: Namespace | null };

export interface DeletedView extends Pick<Namespace, 'id' | 'kind' | 'name' | 'path' | 'fullPath'> {
  deletedAt: Date;
  deletedBy: string;
  restorableUntil: Date;
}

/** As it would be if it were back in its place, which is what roles and the audit log go by. */
export function inFormerPlace({ namespace, parent }: WholeDeletion): Namespace {
  return { ...namespace, ancestorIds: parent ? idsAtAndAbove(parent) : [] };
}

/** The deletions of which the user is an Owner, there or above. */
async function whereOwned(user: UserIdentity): Promise<Prisma.DeletionWhereInput> {
  if (user.isAdmin) return {};
  const owned = await db().member.findMany({
    where: { userId: user.id, accessLevel: ROLES.owner, ...notExpired() },
  });
  const ids = owned.map(({ namespaceId }) => namespaceId);
  const parent = { OR: [{ id: { in: ids } }, { ancestorIds: { hasSome: ids } }] };
  return { OR: [{ namespaceId: { in: ids } }, { parent }] };
}

/** By its id, or the last one of the user's that had the path. */
export async function findDeletion(user: UserIdentity, ref: NamespaceRef): Promise<WholeDeletion | null> {
  const named =
    'id' in ref
      ? { id: isId(ref.id) ? ref.id : 0 }
      : {
          fullPath: {
            equals: literalPattern(isPrintable(ref.path) ? ref.path : ''),
            mode: 'insensitive' as const,
          },
        };
  return db().deletion.findFirst({
    where: { ...(await whereOwned(user)), namespace: { kind: ref.kind, ...named } },
    include: WHOLE,
    orderBy: { deletedAt: 'desc' },
  });
}

/** To everybody but its Owners it does not exist. */
export async function openDeletion(
  caller: Caller,
  ref: NamespaceRef,
): Promise<{ deletion: WholeDeletion; user: UserIdentity }> {
  const { user } = authorizeOnInstance(caller, 'namespace:restore');
  const deletion = await findDeletion(user, ref);
  const found = deletion ? inFormerPlace(deletion) : undefined;
  await authorizeFound(caller, 'namespace:delete', ref.kind, () => Promise.resolve(found));
  if (!deletion) throw new Error('A deletion that does not exist was granted');
  await requireAllBelow(user, 'namespace:delete', deletion.namespaceId);
  return { deletion, user };
}

/** Runs a change to a deleted group or project under the locks of both trees, if it is still deleted and the user's. */
export function withDeletion<Result>(
  { deletion: { namespaceId, parentId, namespace }, user }: Awaited<ReturnType<typeof openDeletion>>,
  work: (transaction: Transaction, current: WholeDeletion) => Promise<Result>,
): Promise<Result> {
  return db().$transaction(async (transaction) => {
    await lockTrees(transaction, [namespaceId, parentId ?? namespaceId]);
    const current = await transaction.deletion.findUnique({ where: { namespaceId }, include: WHOLE });
    if (!current || (await accessLevelOf(user, inFormerPlace(current), transaction)) < ROLES.owner)
      throw new CoreError({ type: 'denied', denial: { reason: 'not-found', kind: namespace.kind } });
    return work(transaction, current);
  }, REMOVAL_TRANSACTION);
}

/** The latest first. */
export async function listDeleted(
  caller: Caller,
  query: PageRequest & { search?: string },
): Promise<Page<DeletedView>> {
  const { user } = authorizeOnInstance(caller, 'namespace:list');
  const { restorableDays } = await loadInstanceSettings();
  const owned = await whereOwned(user);
  const namespace = await narrowByExternalAuthorization(user, 'namespace:read', {
    deletion: { is: owned },
    fullPath: query.search ? containing(query.search) : undefined,
  });
  const where = { ...owned, namespace };
  const page = await paginate(
    query,
    () => db().deletion.count({ where }),
    (window) => db().deletion.findMany({ where, include: WHOLE, orderBy: { deletedAt: 'desc' }, ...window }),
  );
  return mapPage(page, ({ namespace: { id, kind, name, path, fullPath }, deletedAt, deletedByName }) => ({
    id,
    kind,
    name,
    path,
    fullPath,
    deletedAt,
    deletedBy: deletedByName,
    restorableUntil: new Date(deletedAt.getTime() + restorableDays * DAY_MS),
  }));
}
