import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { withTreeLock } from '../access/tree-lock';
import { changesBetween } from '../audit/changes';
import { recordAudit } from '../audit/record';
import { invalid } from '../errors';
import { validate } from '../input/validate';
import type { NamespaceRef } from '../namespace-tree/ref';
import { warnOfFullGroups } from './accounting';
import { storageLimitSchema, type StorageLimitInput } from './schema';

/** Throws what `setStorageLimit` would, for a caller that has other things to save first. Returns the function that saves. */
export async function prepareStorageLimit(
  caller: Caller,
  group: NamespaceRef,
  input: StorageLimitInput,
): Promise<() => Promise<void>> {
  const current = await authorizeUser(caller, 'storage:read', group);
  const { storageLimitBytes } = validate(storageLimitSchema, input);
  // An Owner's tool may send back all that it has read.
  if (current.namespace.storageLimitBytes === storageLimitBytes) return () => Promise.resolve();
  const grant = await authorizeUser(caller, 'storage:limit', group);
  if (grant.namespace.parentId !== null) throw invalid('storageLimitBytes', 'topLevelOnly');
  return async () => {
    await withTreeLock(grant, async (transaction, { namespace, user }) => {
      const data = { storageLimitBytes, ...(storageLimitBytes === null && { storageWarnedAt: null }) };
      await transaction.namespace.update({ where: { id: namespace.id }, data });
      await recordAudit(transaction, {
        event: 'storage_limit_updated',
        author: user,
        namespace,
        targetId: namespace.id,
        changes: changesBetween(namespace, data, ['storageLimitBytes']),
      });
    });
    await warnOfFullGroups();
  };
}

export async function setStorageLimit(...request: Parameters<typeof prepareStorageLimit>): Promise<void> {
  await (
    await prepareStorageLimit(...request)
  )();
}
