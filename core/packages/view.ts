import type { Package, PackageFile } from '@/platform/database/client';
import type { PackageType } from './types';

export interface Checksums {
  md5: string;
  sha1: string;
  sha256: string;
  sha512: string;
}

export interface FileView extends Checksums {
  id: number;
  packageId: number;
  name: string;
  key: string;
  size: number;
  metadata: unknown;
  publisher: { kind: string; id: number; name: string };
  /** When retention last counted it as used. */
  sparedAt: Date | null;
  createdAt: Date;
}

export interface PackageView {
  id: number;
  projectId: number;
  type: PackageType;
  name: string;
  nameKey: string;
  version: string;
  versionKey: string;
  metadata: unknown;
  hidden: boolean;
  deprecation: string | null;
  downloadedAt: Date | null;
  createdAt: Date;
  tags: string[];
}

export function fileView(file: PackageFile): FileView {
  const { id, packageId, name, key, md5, sha1, sha512, createdAt } = file;
  return {
    id,
    packageId,
    name,
    key,
    md5,
    sha1,
    sha512,
    createdAt,
    sha256: file.digest.replace('sha256:', ''),
    size: Number(file.size),
    sparedAt: file.sparedAt,
    metadata: JSON.parse(file.metadata),
    publisher: { kind: file.publisherKind, id: file.publisherId, name: file.publisherName },
  };
}

export function packageView(row: Package & { tags: { name: string }[] }): PackageView {
  const { id, projectId, name, nameKey, version, versionKey, hidden, deprecation, downloadedAt, createdAt } =
    row;
  return {
    id,
    projectId,
    name,
    nameKey,
    version,
    versionKey,
    hidden,
    deprecation,
    downloadedAt,
    createdAt,
    type: row.type as PackageType,
    metadata: JSON.parse(row.metadata),
    tags: row.tags.map((tag) => tag.name),
  };
}
