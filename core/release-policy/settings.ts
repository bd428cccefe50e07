import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { authorizeUser, reauthorize } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { withTreeLock } from '../access/tree-lock';
import { changesBetween } from '../audit/changes';
import { recordAudit } from '../audit/record';
import { invalid } from '../errors';
import { validate } from '../input/validate';
import type { NamespaceRef } from '../namespace-tree/ref';
import { idsAtAndAbove, NEAREST_FIRST } from '../namespace-tree/subtree';
import { combineRules, type ReleaseRules } from './rules';
import { releasePolicySchema, type ReleasePolicyInput } from './schema';

export interface ReleasePolicyView {
  own: ReleaseRules;
  /** Those of the groups above, from the top down. */
  inherited: (ReleaseRules & { fullPath: string })[];
}

const NO_RULES: ReleaseRules = { immutableImageTags: [], immutablePackages: false };

async function viewOf(client: Transaction, namespace: Namespace): Promise<ReleasePolicyView> {
  const rows = await client.releasePolicy.findMany({
    where: { namespaceId: { in: idsAtAndAbove(namespace) } },
    include: { namespace: true },
    orderBy: NEAREST_FIRST,
  });
  const own = rows.filter(({ namespaceId }) => namespaceId === namespace.id);
  return {
    own: combineRules(own),
    inherited: rows
      .slice(own.length)
      .map((row) => ({ ...combineRules([row]), fullPath: row.namespace.fullPath }))
      .reverse(),
  };
}

export async function getReleasePolicy(caller: Caller, ref: NamespaceRef): Promise<ReleasePolicyView> {
  return viewOf(db(), (await authorizeUser(caller, 'release-policy:read', ref)).namespace);
}

/** Checks no access. */
export async function storeReleasePolicy(
  transaction: Transaction,
  author: UserIdentity,
  namespace: Namespace,
  rules: ReleaseRules,
  before: ReleaseRules = NO_RULES,
): Promise<void> {
  const changes = changesBetween(before, rules, ['immutableImageTags', 'immutablePackages']);
  if (Object.keys(changes).length === 0) return;
  const where = { namespaceId: namespace.id };
  await transaction.releasePolicy.deleteMany({ where });
  if (rules.immutablePackages || rules.immutableImageTags.length > 0)
    await transaction.releasePolicy.create({ data: { ...where, ...rules } });
  await recordAudit(transaction, {
    event: 'release_policy_updated',
    author,
    namespace,
    targetId: namespace.id,
    changes,
  });
}

/** Omitted fields are unchanged. A rule that a group above has too is stored all the same, and so outlasts that one. */
export async function updateReleasePolicy(
  caller: Caller,
  ref: NamespaceRef,
  input: ReleasePolicyInput,
): Promise<ReleasePolicyView> {
  const initialGrant = await authorizeUser(caller, 'release-policy:manage', ref);
  const given = validate(releasePolicySchema, input);
  return withTreeLock(initialGrant, async (transaction, grant) => {
    const { own, inherited } = await viewOf(transaction, grant.namespace);
    if (
      combineRules(inherited).immutablePackages &&
      !own.immutablePackages &&
      given.immutablePackages === false
    )
      throw invalid('immutablePackages', 'inheritedRestriction');
    const rules = {
      immutableImageTags: given.immutableImageTags ?? own.immutableImageTags,
      immutablePackages: given.immutablePackages ?? own.immutablePackages,
    };
    const lifts =
      (own.immutablePackages && !rules.immutablePackages) ||
      own.immutableImageTags.some((pattern) => !rules.immutableImageTags.includes(pattern));
    if (lifts) await reauthorize(transaction, grant, 'release-policy:lift');
    await storeReleasePolicy(transaction, grant.user, grant.namespace, rules, own);
    return viewOf(transaction, grant.namespace);
  });
}
