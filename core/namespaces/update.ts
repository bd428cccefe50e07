import type { Namespace } from '@/platform/database/client';
import { INITIAL_BRANCH } from '@/platform/git/repository';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { externalDenial } from '../access/external';
import { recordAudit } from '../audit/record';
import { invalid } from '../errors';
import { validate } from '../input/validate';
import { requireMayMoveHead } from '../protected-refs/rules';
import { onHost } from '../repositories/host';
import { HAS_BRANCH, SET_HEAD } from '../repositories/host-operations';
import { mistakenFor } from '../repositories/ref-names';
import { namespaceChanges } from './changes';
import { namesBelow, rethrowTakenPath } from './full-names';
import { rememberPaths } from './leave-paths';
import { moveDescendants } from './move';
import { lockPaths } from './path-claims';
import { takePaths } from './take-paths';
import type { NamespaceRef } from '../namespace-tree/ref';
import { namespaceSchema, type NamespaceInput } from './schema';
import { withTreeLock } from '../access/tree-lock';
import { viewWithParent, type NamespaceWithParent } from './view';

async function requireBranch({ kind, storageKey }: Namespace, name: string): Promise<void> {
  if (mistakenFor(name)) throw invalid('defaultBranch', 'branchAmbiguous');
  if (kind !== 'project' || !(await onHost(HAS_BRANCH, { storageKey, name })))
    throw invalid('defaultBranch', 'branchUnknown');
}

/** Tokens and members are bound by id, so a new name or path changes nobody's access. */
export async function updateNamespace(
  caller: Caller,
  ref: NamespaceRef,
  input: Partial<NamespaceInput>,
): Promise<NamespaceWithParent> {
  const grant = await authorizeUser(caller, 'namespace:update', ref);
  const changes = validate(namespaceSchema.partial(), input);

  const { classificationLabel } = changes;
  // A new label is checked too. Otherwise a Maintainer could lock themselves out, or apply a label that they have no
  // access to.
  const isRelabelled =
    ref.kind === 'project' &&
    classificationLabel !== undefined &&
    classificationLabel !== grant.namespace.classificationLabel;
  if (isRelabelled && (await externalDenial(grant.user, 'namespace:update', classificationLabel)))
    throw invalid('classificationLabel', 'labelRefused');

  return withTreeLock(grant, async (transaction, current) => {
    const before = current.namespace;
    const where = { id: before.id };
    // An empty repository's HEAD already names the initial branch, and a first push that has it makes it the default.
    const isImplied =
      ref.kind === 'project' && before.defaultBranch === null && changes.defaultBranch === INITIAL_BRANCH;
    const defaultBranch = (!isImplied && changes.defaultBranch) || undefined;
    if (defaultBranch) await requireBranch(before, defaultBranch);
    if (defaultBranch && defaultBranch !== before.defaultBranch)
      await requireMayMoveHead(transaction, current);
    const parent = await transaction.namespace.findUnique({ where }).parent();
    const names = namesBelow(parent, {
      name: changes.name ?? before.name,
      path: changes.path ?? before.path,
    });
    const isMoved = names.pathKey !== before.pathKey;
    if (isMoved) {
      await lockPaths(transaction);
      await rememberPaths(transaction, grant.user, before);
    }
    const namespace = await transaction.namespace
      .update({
        where,
        data: { ...names, description: changes.description, defaultBranch, classificationLabel },
      })
      .catch(rethrowTakenPath);
    await moveDescendants(transaction, before, namespace);
    if (isMoved) await takePaths(transaction, grant.user, namespace);
    await recordAudit(transaction, {
      event: `${namespace.kind}_updated`,
      author: grant.user,
      namespace,
      targetId: namespace.id,
      details: { formerName: before.name, formerPath: before.fullPath },
      changes: namespaceChanges(before, namespace),
    });
    if (defaultBranch) await onHost(SET_HEAD, { storageKey: before.storageKey, name: defaultBranch });
    return viewWithParent(namespace, parent);
  });
}
