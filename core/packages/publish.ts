import { db, type PackageFile, type Transaction } from '@/platform/database/client';
import { recordArtifact } from '../access/activity/held';
import { authorizeArtifact } from '../access/authorize';
import { actorOfWriter } from '../audit/actor';
import { writerOf } from '../audit/writer';
import { keepBlob } from '../blobs/keep';
import { rejected } from '../errors';
import { MAX_NAME_LENGTH } from '../input/fields';
import { requireRoom } from '../quota/room';
import { isImmutableVersion, releaseRulesOf } from '../release-policy/rules';
import { claimStoredAliases, setAliases } from './aliases';
import { claimName, requireNameUsable } from './name-claims';
import { withNameLock, type PackageName } from './name-lock';
import type { PackageTarget } from './open';
import { replaceFile, requireUnchanged, servedFiles } from './replace';
import { moveTag } from './tags';
import { INDEX_REVISION, MAX_FILES, MAX_VERSIONS, type PackageType } from './types';
import type { Upload } from './upload';
import { fileView, type FileView } from './view';

const MAX_METADATA_CHARACTERS = 256 * 1024;

/** What a format has parsed from an upload. Each key defaults to the name or version as given. */
export interface Publication {
  type: PackageType;
  name: string;
  nameKey?: string;
  version: string;
  versionKey?: string;
  /** Kept from the first file of a version. */
  metadata?: object;
  hidden?: boolean;
  /** The file describes no package, so any project may have one by this name, whoever owns the name. */
  isShared?: boolean;
  /** The file only lists others and is rewritten with each deploy, so its replacement is not audited. */
  isListing?: boolean;
  tags?: string[];
  file: { name: string; key?: string; metadata?: object };
  /** Files that came with it, such as its signature. Each replaces the version's file with its key. */
  attachments?: { upload: Upload; name: string; key: string }[];
  /** For a file that can list aliases: those in it, and how to read them from a stored one. */
  aliases?: { listed: string[]; readFrom: (file: FileView) => Promise<string[]> };
  /** When the version has a file with this key: keep both and serve the newer, replace it, or reject with this message. */
  ifFileExists: 'add' | 'replace' | { reject: string };
}

function checkLengths({ name, version, file, metadata }: Publication): void {
  for (const [what, text, most] of [
    ['name', name, MAX_NAME_LENGTH],
    ['version', version, MAX_NAME_LENGTH],
    ['file name', file.name, 1024],
    ['metadata', JSON.stringify([metadata, file.metadata]), MAX_METADATA_CHARACTERS],
  ] as const) {
    if (text.length > most)
      throw rejected('malformed', `The package's ${what} is longer than ${most} characters.`);
  }
}

async function checkRoom(
  client: Transaction,
  name: PackageName,
  versionKey: string,
  hasFile: boolean,
  publication: Publication,
): Promise<void> {
  const version = { ...name, versionKey };
  const { ifFileExists, attachments = [] } = publication;
  if (typeof ifFileExists === 'object' && hasFile) throw rejected('duplicate', ifFileExists.reject);
  if ((await client.package.count({ where: { ...name, versionKey: { not: versionKey } } })) >= MAX_VERSIONS) {
    throw rejected('malformed', `A package can have at most ${MAX_VERSIONS} versions. Delete some old ones.`);
  }
  if ((await client.packageFile.count({ where: { package: version } })) + attachments.length >= MAX_FILES) {
    throw rejected('malformed', `A version can have at most ${MAX_FILES} files. Delete some old ones.`);
  }
}

/** Every format publishes through this. The file is durable, and visible with its version and tags, or not at all. */
export async function publish(
  target: PackageTarget<'package:publish'>,
  upload: Upload,
  publication: Publication,
): Promise<FileView> {
  const {
    type,
    name,
    nameKey = name,
    version,
    versionKey = version,
    metadata = {},
    hidden,
    isShared,
    tags = [],
    file,
    attachments = [],
    aliases,
  } = publication;
  const packageName = { projectId: target.project.id, type, nameKey };
  const key = file.key ?? file.name;
  checkLengths(publication);
  authorizeArtifact(target.caller, { type, name });
  const main = { upload, name: file.name, key, digest: upload.staged.digest, metadata: file.metadata ?? {} };
  const incoming = [
    main,
    ...attachments.map((each) => ({ ...each, digest: each.upload.staged.digest, metadata: {} })),
  ];

  /** Throws why it cannot be published. Returns the files to store, and those that they would take the place of. */
  async function check(
    client: Transaction,
  ): Promise<{ fresh: typeof incoming; served: Map<string, PackageFile> }> {
    const served = await servedFiles(client, { ...packageName, versionKey }, incoming);
    const isFixed =
      served.size > 0 && isImmutableVersion(await releaseRulesOf(client, target.project), publication);
    const isRepeat = isFixed && served.get(key)?.digest === main.digest;
    if (!isRepeat) await checkRoom(client, packageName, versionKey, served.has(key), publication);
    if (isFixed) requireUnchanged(served, incoming, `${name} ${version}`);
    return { served, fresh: incoming.filter((each) => !isFixed || !served.has(each.key)) };
  }

  // Checked first so that a rejected file is never stored, and again under the lock in case of a race.
  if (!isShared) await requireNameUsable(db(), target.project, packageName);
  if ((await check(db())).fresh.length > 0) await requireRoom(target.project);
  const writer = await writerOf(target.caller);
  const publisher = { publisherKind: writer.kind, publisherId: writer.id, publisherName: writer.name };
  const change = { project: target.project, actor: actorOfWriter(writer) };
  if (aliases?.listed.length)
    await claimStoredAliases(target.project, { type, nameKey, key }, aliases.readFrom);
  for (const each of incoming) await keepBlob(each.upload.staged);

  const published = await withNameLock(packageName, async (transaction) => {
    // Files that belong to no version claim no name.
    if (version !== '') await claimName(transaction, target.project, { type, name, nameKey });
    if (aliases) await setAliases(transaction, target.project, packageName, aliases.listed);
    const { fresh, served } = await check(transaction);
    const isNew = fresh.includes(main);
    const stored = await transaction.package.upsert({
      where: { projectId_type_nameKey_versionKey: { ...packageName, versionKey } },
      create: { ...packageName, versionKey, name, version, hidden, metadata: JSON.stringify(metadata) },
      update: { hidden },
    });
    const packageId = stored.id;
    for (const tag of isNew ? tags : []) await moveTag(transaction, packageName, tag, packageId);

    for (const each of fresh) {
      const before = served.get(each.key);
      const keepsBoth = each === main && publication.ifFileExists === 'add';
      if (before && !publication.isListing)
        await replaceFile(transaction, change, stored, { before, after: each, keepsBoth });
      if (before && !keepsBoth)
        await transaction.packageFile.deleteMany({ where: { packageId, key: each.key } });
      const { md5, sha1, sha512, staged } = each.upload;
      const content = { digest: staged.digest, size: staged.size, md5, sha1, sha512 };
      const index = { metadata: JSON.stringify(each.metadata), indexRevision: INDEX_REVISION };
      const data = { packageId, name: each.name, key: each.key, ...index, ...content, ...publisher };
      served.set(each.key, await transaction.packageFile.create({ data }));
    }
    return served.get(key);
  });
  if (!published) throw new Error('A published file was not stored');
  recordArtifact({ type, name, version });
  return fileView(published);
}
