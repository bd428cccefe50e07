// What happens when a file is published under a key that its version has already.
import type { Namespace, Package, PackageFile, Transaction } from '@/platform/database/client';
import { actedBy, type Actor } from '../audit/actor';
import { recordAudit } from '../audit/record';
import { refusedAsImmutable } from '../release-policy/rules';
import type { PackageName } from './name-lock';
import { trashFiles } from './trash';

export interface IncomingFile {
  key: string;
  name: string;
  digest: string;
}

/** The files that are served under these keys now. */
export async function servedFiles(
  client: Transaction,
  version: PackageName & { versionKey: string },
  files: IncomingFile[],
): Promise<Map<string, PackageFile>> {
  const rows = await client.packageFile.findMany({
    where: { package: version, key: { in: files.map(({ key }) => key) } },
    orderBy: { id: 'asc' },
  });
  return new Map(rows.map((row) => [row.key, row]));
}

/** For an immutable version. Throws unless each file is new, or has the bytes that are there already. */
export function requireUnchanged(
  served: Map<string, PackageFile>,
  files: IncomingFile[],
  label: string,
): void {
  const changed = files.find(({ key, digest }) => (served.get(key)?.digest ?? digest) !== digest);
  if (changed)
    throw refusedAsImmutable(
      `${label} is immutable, and already has ${changed.name} with other content. Publish a new version.`,
    );
}

/** Audits a file that takes another's place. Unless both are kept, the old one goes to the trash. */
export async function replaceFile(
  transaction: Transaction,
  { project, actor }: { project: Namespace; actor: Actor },
  version: Package,
  { before, after, keepsBoth }: { before: PackageFile; after: IncomingFile; keepsBoth: boolean },
): Promise<void> {
  const { id: packageId, type, name } = version;
  if (before.digest === after.digest) return;
  if (!keepsBoth) await trashFiles(transaction, { project, actor, cause: 'replaced' }, version, [before.id]);
  await recordAudit(transaction, {
    event: 'package_file_replaced',
    ...actedBy(actor, { type, name, version: version.version, file: after.name }),
    namespace: project,
    targetId: packageId,
    changes: { digest: { from: before.digest, to: after.digest } },
  });
}
