import { db, type PersonalToken, type Prisma } from '@/platform/database/client';
import { authorizeOnInstance } from '../access/authorize';
import { userOf, type Caller, type UserCaller } from '../access/caller';
import { whereActive, whereInactive } from '../access/token-state';
import { missing } from '../errors';
import { isId } from '../input/fields';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { personalTokenView, type PersonalTokenView } from './view';

/** An id, or the token that the request came with. */
export type PersonalTokenRef = number | 'self';

export interface PersonalTokenQuery extends PageRequest {
  userId?: number;
  active?: boolean;
  newestFirst?: boolean;
}

function visibleTo({ user }: UserCaller): Prisma.PersonalTokenWhereInput {
  return user.isAdmin ? {} : { userId: user.id };
}

/** The caller's own tokens, or everybody's for an administrator. */
export async function listPersonalTokens(
  caller: Caller,
  query: PersonalTokenQuery,
): Promise<Page<PersonalTokenView>> {
  const viewer = authorizeOnInstance(caller, 'personal-token:read');
  const inState = query.active === undefined ? {} : query.active ? whereActive() : whereInactive();
  const where = { AND: [visibleTo(viewer), inState], userId: query.userId };
  const page = await paginate(
    query,
    () => db().personalToken.count({ where }),
    (window) =>
      db().personalToken.findMany({ where, orderBy: { id: query.newestFirst ? 'desc' : 'asc' }, ...window }),
  );
  return mapPage(page, personalTokenView);
}

export async function loadVisiblePersonalToken(
  viewer: UserCaller,
  ref: PersonalTokenRef,
): Promise<PersonalToken> {
  const id = ref === 'self' && viewer.kind === 'personal-token' ? viewer.token.id : ref;
  const token = isId(id) ? await db().personalToken.findFirst({ where: { ...visibleTo(viewer), id } }) : null;
  if (!token) throw missing('token');
  return token;
}

export async function getPersonalToken(caller: Caller, ref: PersonalTokenRef): Promise<PersonalTokenView> {
  const viewer = authorizeOnInstance(caller, ref === 'self' ? 'personal-token:self' : 'personal-token:read');
  return personalTokenView(await loadVisiblePersonalToken(viewer, ref));
}

export function listOwnActiveTokens(caller: Caller, page: number): Promise<Page<PersonalTokenView>> {
  return listPersonalTokens(caller, { page, userId: userOf(caller)?.id, active: true, newestFirst: true });
}
