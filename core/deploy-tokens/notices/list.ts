import { db, type Prisma } from '@/platform/database/client';
import { whereMember } from '../../access/reach';
import { authorizeOnInstance } from '../../access/authorize';
import type { Caller, UserIdentity } from '../../access/caller';
import { narrowByExternalAuthorization } from '../../access/external';
import { lowestRoleFor, type NamespaceAction } from '../../access/policy';
import { NOT_DELETED } from '../../namespace-tree/subtree';
import { ROLES } from '../../roles';
import { paginate, type Page, type PageRequest } from '../../input/paging';
import { ago, DAY_MS } from '../../time';
import { findFallbackAtExpiry, type CiTokenView } from '../ci-token';
import { tokenWithNamespace, type TokenWithNamespace } from '../view';
import type { NoticeKind } from './notify';

export const SHOWN_AFTERWARDS_MS = 7 * DAY_MS;

export interface NoticeView {
  id: number;
  kind: NoticeKind;
  createdAt: Date;
  token: TokenWithNamespace;
  /** For an expiring token that is meant for CI jobs: what they get afterwards, or null for none. */
  ciFallback?: CiTokenView | null;
}

/** A filter for the groups and projects on which the user may take an action. */
export async function managedBy(
  user: UserIdentity,
  action: NamespaceAction,
): Promise<Prisma.NamespaceWhereInput> {
  if (user.isAdmin) return NOT_DELETED;
  const managed = (['project', 'group'] as const).map(async (kind) => ({
    kind,
    ...(await whereMember(user, ROLES[lowestRoleFor(action, kind)])),
  }));
  return narrowByExternalAuthorization(user, action, { OR: await Promise.all(managed) });
}

/**
 * Notices about the tokens that the user manages. One disappears once it is resolved, or a week after its event, but not
 * while its leak leaves CI jobs without a token.
 */
export async function listNotices(caller: Caller, query: PageRequest): Promise<Page<NoticeView>> {
  const { user } = authorizeOnInstance(caller, 'notice:read');
  const recent = { gt: ago(SHOWN_AFTERWARDS_MS) };
  const where = {
    token: { namespace: await managedBy(user, 'deploy-token:change') },
    OR: [
      { kind: 'expiring', token: { revokedAt: null, expiresAt: recent } },
      { kind: 'leaked', createdAt: recent, token: { deletedAt: null } },
      { kind: 'leaked', token: { blocksCiFallback: true } },
    ],
  };
  const page = await paginate(
    query,
    () => db().notice.count({ where }),
    (window) =>
      db().notice.findMany({
        where,
        include: {
          token: {
            include: { namespace: { select: { id: true, kind: true, fullPath: true, ancestorIds: true } } },
          },
        },
        orderBy: { id: 'desc' },
        ...window,
      }),
  );
  const items = page.items.map(async ({ id, kind, createdAt, token }) => ({
    id,
    kind: kind as NoticeKind,
    createdAt,
    token: tokenWithNamespace(token),
    ciFallback: kind === 'expiring' ? await findFallbackAtExpiry(db(), token, token.namespace) : undefined,
  }));
  return { ...page, items: await Promise.all(items) };
}
