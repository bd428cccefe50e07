import type { Member, Namespace, User } from '@/platform/database/client';
import type { UserIdentity } from '../access/caller';
import { userView, type UserView } from '../users/view';

export interface MemberView {
  user: UserView;
  accessLevel: number;
  expiresAt: Date | null;
  createdAt: Date;
  /** Where the role was given: here, or a group above. */
  source: { id: number; fullPath: string };
}

export function memberView(member: Member, user: User, source: Namespace, viewer: UserIdentity): MemberView {
  return {
    user: userView(user, viewer),
    accessLevel: member.accessLevel,
    expiresAt: member.expiresAt,
    createdAt: member.createdAt,
    source: { id: source.id, fullPath: source.fullPath },
  };
}
