import type { Namespace, Transaction } from '@/platform/database/client';
import { eachRestriction } from '../access-policy/settings';
import type { UserIdentity } from '../access/caller';
import { RESTRICTIONS } from '../access/restriction-names';
import { changesBetween } from '../audit/changes';
import { recordAudit } from '../audit/record';
import { addProtection } from '../protected-refs/rules';
import { DEFAULT_BRANCH } from '../protected-refs/default-branch';
import { VERSION_LIKE_TAGS } from '../release-policy/schema';
import { storeReleasePolicy } from '../release-policy/settings';
import { ROLES } from '../roles';

/** Switches on every restriction of a new group's access policy, and protects its releases. */
export async function protectGroup(
  transaction: Transaction,
  author: UserIdentity,
  group: Namespace,
): Promise<void> {
  const [none, all] = [eachRestriction(() => false), eachRestriction(() => true)];
  await transaction.accessPolicy.create({ data: { groupId: group.id, ...all } });
  await recordAudit(transaction, {
    event: 'access_policy_updated',
    author,
    namespace: group,
    targetId: group.id,
    changes: changesBetween(none, all, RESTRICTIONS),
  });
  // There are no merge requests here, so Developers have to be able to push.
  const pushLevel = ROLES.developer;
  await addProtection(transaction, author, group, 'branch', { name: DEFAULT_BRANCH, pushLevel });
  await addProtection(transaction, author, group, 'tag', { name: 'v*', pushLevel });
  await storeReleasePolicy(transaction, author, group, {
    immutableImageTags: VERSION_LIKE_TAGS,
    immutablePackages: true,
  });
}
