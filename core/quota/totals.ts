import { db, type Namespace } from '@/platform/database/client';
import { sizeOfRepository } from '@/platform/git/repository';
import { COUNTED_KINDS } from './kinds';

/** A table of `namespace_id`, `kind` and `bytes`, whose sums are exact at every moment. */
export const KEPT_BYTES = `(
  SELECT namespace_id, kind, bytes FROM storage_totals
  UNION ALL SELECT namespace_id, kind, bytes FROM storage_changes)`;

/** For a row of `KEPT_BYTES` with the alias `kept`. */
export const IS_COUNTED = `kept.kind IN ('${COUNTED_KINDS.join("', '")}')`;

/** Checks no access. Git changes a repository's size by itself, so that one is measured and not counted. */
export async function measureRepository({
  id,
  storageKey,
}: Pick<Namespace, 'id' | 'storageKey'>): Promise<void> {
  const bytes = await sizeOfRepository(storageKey);
  await db().$executeRaw`
    INSERT INTO storage_totals (namespace_id, kind, bytes) SELECT id, 'repository', ${bytes} FROM namespaces WHERE id = ${id} FOR KEY SHARE
    ON CONFLICT (namespace_id, kind) DO UPDATE SET bytes = excluded.bytes WHERE storage_totals.bytes <> excluded.bytes`;
}
