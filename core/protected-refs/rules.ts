import { db, type Namespace, type ProtectedRef, type Transaction } from '@/platform/database/client';
import { accessLevelOf } from '../access/access-level';
import { authorizeUser, type UserGrant } from '../access/authorize';
import type { Caller, UserIdentity } from '../access/caller';
import { lowestRoleFor } from '../access/policy';
import { withTreeLock } from '../access/tree-lock';
import { changesBetween, changesOnCreation, changesOnDeletion } from '../audit/changes';
import { recordAudit } from '../audit/record';
import { brokenRule, CoreError, invalid, missing } from '../errors';
import { isPrintable } from '../input/fields';
import { mapPage, paginate, type Page, type PageRequest } from '../input/paging';
import { containing } from '../input/search';
import { validate } from '../input/validate';
import type { NamespaceRef } from '../namespace-tree/ref';
import { idsAtAndAbove, NEAREST_FIRST } from '../namespace-tree/subtree';
import { ROLES } from '../roles';
import { pushLevelOf } from './decide';
import {
  newProtectionSchema,
  protectionSchema,
  type NewProtectionInput,
  type ProtectionInput,
  type RefKind,
} from './schema';
import { DEFAULT_BRANCH } from './default-branch';

const MAX_RULES = 100;

const AUDITED = ['pushLevel', 'mergeLevel', 'unprotectLevel', 'allowForcePush'] as const;

export interface ProtectedRefView extends Omit<ProtectedRef, 'namespaceId'> {
  /** The path of the group above whose rule it is. */
  inheritedFrom: string | null;
}

function viewOf(
  { namespaceId, namespace, ...rule }: ProtectedRef & { namespace?: Namespace },
  here: Namespace,
): ProtectedRefView {
  return { ...rule, inheritedFrom: namespaceId === here.id ? null : (namespace?.fullPath ?? null) };
}

/** Its own rules, and with `inherited` also those of the groups above. */
export async function listProtectedRefs(
  caller: Caller,
  ref: NamespaceRef,
  kind: RefKind,
  query: PageRequest & { search?: string; inherited?: boolean },
): Promise<Page<ProtectedRefView>> {
  const { namespace } = await authorizeUser(caller, 'protected-ref:read', ref);
  const where = {
    kind,
    namespaceId: { in: query.inherited ? idsAtAndAbove(namespace) : [namespace.id] },
    name: query.search ? containing(query.search) : undefined,
  };
  const page = await paginate(
    query,
    () => db().protectedRef.count({ where }),
    (window) =>
      db().protectedRef.findMany({
        where,
        include: { namespace: true },
        orderBy: [NEAREST_FIRST, { id: 'asc' }],
        ...window,
      }),
  );
  return mapPage(page, (rule) => viewOf(rule, namespace));
}

/** Its own, or else that of the nearest group above. */
async function loadRule(
  client: Transaction,
  here: Namespace,
  kind: RefKind,
  name: string,
): Promise<ProtectedRef & { namespace: Namespace }> {
  const where = { namespaceId: { in: idsAtAndAbove(here) }, kind, name };
  const rule =
    isPrintable(name) &&
    (await client.protectedRef.findFirst({ where, include: { namespace: true }, orderBy: NEAREST_FIRST }));
  if (!rule) throw missing('rule');
  return rule;
}

async function loadOwn(...request: Parameters<typeof loadRule>): Promise<ProtectedRef> {
  const rule = await loadRule(...request);
  if (rule.namespaceId !== request[1].id)
    throw new CoreError({ type: 'rule', rule: 'inherited-rule', names: [rule.namespace.fullPath] });
  return rule;
}

export async function getProtectedRef(
  caller: Caller,
  ref: NamespaceRef,
  kind: RefKind,
  name: string,
): Promise<ProtectedRefView> {
  const { namespace } = await authorizeUser(caller, 'protected-ref:read', ref);
  return viewOf(await loadRule(db(), namespace, kind, name), namespace);
}

function requireLevel({ caller, accessLevel }: UserGrant, level: number | undefined): void {
  if (pushLevelOf(caller, accessLevel) < (level ?? 0)) throw brokenRule('unprotect-level');
}

/** Checks no access. */
export async function addProtection(
  transaction: Transaction,
  author: UserIdentity,
  namespace: Namespace,
  kind: RefKind,
  fields: NewProtectionInput,
): Promise<ProtectedRef> {
  const {
    name,
    pushLevel = ROLES.maintainer,
    mergeLevel = ROLES.maintainer,
    unprotectLevel = ROLES.maintainer,
  } = fields;
  const allowForcePush = kind === 'branch' && (fields.allowForcePush ?? false);
  const rule = await transaction.protectedRef.create({
    data: { namespaceId: namespace.id, kind, name, pushLevel, mergeLevel, unprotectLevel, allowForcePush },
  });
  await recordAudit(transaction, {
    event: `protected_${kind}_created`,
    author,
    namespace,
    targetId: rule.id,
    details: { name },
    changes: changesOnCreation(rule, kind === 'tag' ? ['pushLevel'] : ['pushLevel', 'allowForcePush']),
  });
  return rule;
}

export async function protectRef(
  caller: Caller,
  ref: NamespaceRef,
  kind: RefKind,
  input: NewProtectionInput,
): Promise<ProtectedRefView> {
  const initialGrant = await authorizeUser(caller, 'protected-ref:manage', ref);
  const fields = validate(newProtectionSchema, input);
  return withTreeLock(initialGrant, async (transaction, grant) => {
    const { namespace, user } = grant;
    requireLevel(grant, fields.unprotectLevel);
    const others = await transaction.protectedRef.findMany({ where: { namespaceId: namespace.id, kind } });
    if (others.some(({ name }) => name === fields.name)) throw brokenRule('already-protected');
    if (others.length >= MAX_RULES) throw brokenRule('too-many-protections');
    return viewOf(await addProtection(transaction, user, namespace, kind, fields), namespace);
  });
}

export async function updateProtectedRef(
  caller: Caller,
  ref: NamespaceRef,
  kind: RefKind,
  name: string,
  input: ProtectionInput,
): Promise<ProtectedRefView> {
  const initialGrant = await authorizeUser(caller, 'protected-ref:manage', ref);
  const fields = validate(protectionSchema, input);
  return withTreeLock(initialGrant, async (transaction, grant) => {
    const { namespace, user } = grant;
    const before = await loadOwn(transaction, namespace, kind, name);
    requireLevel(grant, Math.max(before.unprotectLevel, fields.unprotectLevel ?? 0));
    const data = { ...fields, allowForcePush: kind === 'branch' ? fields.allowForcePush : undefined };
    const rule = await transaction.protectedRef.update({ where: { id: before.id }, data });
    const changes = changesBetween(before, rule, AUDITED);
    if (Object.keys(changes).length > 0)
      await recordAudit(transaction, {
        event: `protected_${kind}_updated`,
        author: user,
        namespace,
        targetId: rule.id,
        details: { name },
        changes,
      });
    return viewOf(rule, namespace);
  });
}

export async function unprotectRef(
  caller: Caller,
  ref: NamespaceRef,
  kind: RefKind,
  name: string,
): Promise<void> {
  await withTreeLock(await authorizeUser(caller, 'protected-ref:manage', ref), async (transaction, grant) => {
    const { namespace, user } = grant;
    const rule = await loadOwn(transaction, namespace, kind, name);
    requireLevel(grant, rule.unprotectLevel);
    await transaction.protectedRef.delete({ where: { id: rule.id } });
    await recordAudit(transaction, {
      event: `protected_${kind}_deleted`,
      author: user,
      namespace,
      targetId: rule.id,
      details: { name },
      changes: changesOnDeletion(rule, ['pushLevel']),
    });
  });
}

/** Choosing another default branch lifts the rules for HEAD from the old one, so it needs the role that could lift them. */
export async function requireMayMoveHead(
  transaction: Transaction,
  { user, caller, namespace: project }: UserGrant,
): Promise<void> {
  const rules = await transaction.protectedRef.findMany({
    where: { namespaceId: { in: idsAtAndAbove(project) }, kind: 'branch', name: DEFAULT_BRANCH },
    include: { namespace: true },
  });
  for (const { namespace, unprotectLevel } of rules) {
    const needed = Math.max(unprotectLevel, ROLES[lowestRoleFor('protected-ref:manage', namespace.kind)]);
    if (pushLevelOf(caller, await accessLevelOf(user, namespace, transaction)) < needed)
      throw invalid('defaultBranch', 'defaultProtected');
  }
}
