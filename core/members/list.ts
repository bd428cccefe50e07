import { db, type Prisma } from '@/platform/database/client';
import { alsoMay, authorizeUser, type UserGrant } from '../access/authorize';
import type { Caller } from '../access/caller';
import { missing } from '../errors';
import { BY_HAND } from '../group-links/schema';
import { notExpired } from '../input/expiry';
import { isId } from '../input/fields';
import { paginate, type Page, type PageRequest } from '../input/paging';
import type { NamespaceRef } from '../namespace-tree/ref';
import { idsAtAndAbove, NEAREST_FIRST } from '../namespace-tree/subtree';
import { whereUserMatches } from '../users/find';
import { memberView, type MemberView } from './view';

export interface MemberQuery extends PageRequest {
  /** Also the members of the groups above, each with their highest role. */
  inherited?: boolean;
  search?: string;
}

export interface ListedMember extends MemberView {
  /** The membership that was made here by hand, which another role may outrank. */
  direct: Pick<MemberView, 'accessLevel' | 'expiresAt'> | null;
  /** The highest role that a link gives here. Only those who may see the links learn which team it is. */
  linked: { accessLevel: number; name: string | null } | null;
}

function pageOfMembers(
  grant: UserGrant,
  filter: Prisma.UserWhereInput,
  query: MemberQuery,
): Promise<Page<ListedMember>> {
  const { namespace, user: viewer } = grant;
  const seesLinks = alsoMay(grant.caller, 'member:read-links', grant);
  const sources = query.inherited ? idsAtAndAbove(namespace) : [namespace.id];
  const current = { namespaceId: { in: sources }, ...notExpired() };
  const where = { ...filter, memberships: { some: current } };
  return paginate(
    query,
    () => db().user.count({ where }),
    async (window) => {
      const users = await db().user.findMany({
        where,
        orderBy: { id: 'asc' },
        include: {
          memberships: {
            where: current,
            include: { namespace: true },
            orderBy: [{ accessLevel: 'desc' }, NEAREST_FIRST, { providerGroup: 'asc' }],
          },
        },
        ...window,
      });
      return users.flatMap((user) => {
        const [highest] = user.memberships;
        const here = user.memberships.filter((membership) => membership.namespaceId === namespace.id);
        const own = here.find(({ providerGroup }) => providerGroup === BY_HAND);
        const link = here.find(({ providerGroup }) => providerGroup !== BY_HAND);
        const linked = link
          ? { accessLevel: link.accessLevel, name: seesLinks ? link.providerGroup : null }
          : null;
        const direct = own ? { accessLevel: own.accessLevel, expiresAt: own.expiresAt } : null;
        return highest ? [{ ...memberView(highest, user, highest.namespace, viewer), direct, linked }] : [];
      });
    },
  );
}

export async function listMembers(
  caller: Caller,
  ref: NamespaceRef,
  query: MemberQuery,
): Promise<Page<ListedMember>> {
  return pageOfMembers(
    await authorizeUser(caller, 'member:read', ref),
    whereUserMatches(query.search),
    query,
  );
}

export async function getMember(
  caller: Caller,
  ref: NamespaceRef,
  userId: number,
  query: Pick<MemberQuery, 'inherited'>,
): Promise<MemberView> {
  const grant = await authorizeUser(caller, 'member:read', ref);
  const member = isId(userId) ? (await pageOfMembers(grant, { id: userId }, query)).items[0] : undefined;
  if (!member) throw missing('member');
  return member;
}
