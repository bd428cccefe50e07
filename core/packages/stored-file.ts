import { db } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import { recordArtifact } from '../access/activity/held';
import { needsTouch, readable, type ReadableBlob } from '../blobs/keep';
import { missing } from '../errors';
import { projectIdsIn, type PackageSource } from './open';
import type { PackageType } from './types';
import type { FileView, PackageView } from './view';

/** All that a download needs of a version. */
export interface Downloadable extends Pick<PackageView, 'id' | 'type' | 'name' | 'version' | 'downloadedAt'> {
  files: [SentFile, ...SentFile[]];
}

export type SentFile = Pick<
  FileView,
  'key' | 'sparedAt' | 'name' | 'size' | 'md5' | 'sha1' | 'sha256' | 'sha512'
>;

interface FileName {
  type: PackageType;
  nameKey: string;
  versionKey: string;
  /** Without it, the version's newest file. */
  key?: string;
}

const findFile = lookup<
  FileName & { projectIds: number[] },
  SentFile & Pick<Downloadable, 'id' | 'version' | 'downloadedAt'> & { packageName: string }
>(
  { projectIds: 'int[]', type: 'text', nameKey: 'text', versionKey: 'text', key: 'text' },
  `SELECT version.id, version.name AS "packageName", version.version, downloaded_at AS "downloadedAt",
     file.name, key, spared_at AS "sparedAt", size, md5, sha1, substr(digest, 8) AS sha256, sha512 FROM (
     SELECT p.* FROM unnest(asked."projectIds") project, LATERAL (
       SELECT id, name, version, downloaded_at FROM packages
       WHERE project_id = project AND type = asked.type AND name_key = asked."nameKey" AND version_key = asked."versionKey" LIMIT 1) p
     ORDER BY id LIMIT 1) version,
   LATERAL (SELECT * FROM package_files WHERE package_id = version.id AND key = coalesce(asked.key, key) OFFSET 0) file
   ORDER BY file.id DESC`,
);

/** The file that `findVersions` would list first, without the cost of the rest. */
export async function requireFile(source: PackageSource, name: FileName): Promise<Downloadable> {
  const found = await findFile({
    ...name,
    projectIds: await projectIdsIn(source, { type: name.type, nameKey: name.nameKey }),
  });
  if (!found) throw missing('package');
  const { id, packageName, version, downloadedAt } = found;
  return { id, type: name.type, name: packageName, version, downloadedAt, files: [found] };
}

export function contentOf({ sha256, size }: Pick<FileView, 'sha256' | 'size'>): ReadableBlob {
  return readable({ digest: `sha256:${sha256}`, size });
}

export async function noteDownload({
  id,
  type,
  name,
  version,
  downloadedAt,
  files: [file],
}: Downloadable): Promise<void> {
  recordArtifact({ type, name, version });
  const isDue = (touchedAt: Date | null): boolean => !touchedAt || needsTouch({ touchedAt });
  if (isDue(downloadedAt))
    await db().package.updateMany({ where: { id }, data: { downloadedAt: new Date() } });
  // Retention weighs each build of a Maven snapshot by itself.
  if (version.endsWith('-SNAPSHOT') && isDue(file.sparedAt))
    await db().packageFile.updateMany({
      where: { packageId: id, key: file.key, digest: `sha256:${file.sha256}` },
      data: { sparedAt: new Date() },
    });
}
