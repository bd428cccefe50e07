import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { authorizeArtifact } from '@/core/access/authorize';
import { rejected } from '@/core/errors';
import { MEGABYTE } from '@/core/input/size-limit';
import { requireVersion, type VersionWithFiles } from '@/core/packages/find';
import type { PackageSource, PackageTarget } from '@/core/packages/open';
import { publish } from '@/core/packages/publish';
import { withUpload } from '@/core/packages/upload';
import type { Checksums } from '@/core/packages/view';
import { BadRequest } from '../../errors/bad-request';
import { bodyOf, readSmallBody } from '../../http/request-body';
import { readRoute, writeRoute, type PackageCall, type PackageFormat } from '../shared/format';
import { requireSegment } from '../shared/names';
import { download } from '../shared/responses';
import { artifactMetadata } from './metadata';
import { METADATA_FILE, parseMetadata, readMetadata, type Metadata } from './metadata-file';
import { snapshotMetadata } from './snapshots';

// mvn PUTs each file, then its checksums, and ends with maven-metadata.xml, which it first GETs and merges.

const MAX_BYTES = 3072 * MEGABYTE;
const MAX_PLUGINS = 200;
const FILE = /^(?<folder>.+)\/(?<file>[^/]+?)(?:\.(?<algorithm>md5|sha1|sha256|sha512))?$/;

interface Coordinates {
  /** The path of the group id and the artifact id. */
  name: string;
  /** Empty for an artifact's own metadata. */
  version: string;
  file: string;
  algorithm: keyof Checksums | undefined;
}

function coordinatesOf({
  params: { folder = '', file = '', algorithm },
}: Pick<PackageCall, 'params'>): Coordinates {
  const folders = folder.split('/');
  const versionless = file.startsWith(METADATA_FILE) && !folders.at(-1)?.endsWith('-SNAPSHOT');
  const version = versionless ? '' : (folders.pop() ?? '');
  return { name: folders.join('/'), version, file, algorithm: algorithm as Coordinates['algorithm'] };
}

/** Only for writing. To a reader, a path that nothing can have is just not there. */
function validCoordinatesOf(call: PackageCall): Coordinates {
  const coordinates = coordinatesOf(call);
  for (const folder of (call.params.folder ?? '').split('/')) requireSegment('folder', folder);
  requireSegment('file name', coordinates.file);
  if (coordinates.name === '')
    throw rejected('malformed', 'The path must be <group>/<artifact>/<version>/<file>.');
  return coordinates;
}

function find(source: PackageSource, { name, version, file }: Coordinates): Promise<VersionWithFiles> {
  return requireVersion(source, 'maven', { nameKeys: [name], versionKey: version, file: { key: file } });
}

function plainText(text: string): Response {
  return new Response(text, { headers: { 'Content-Type': 'text/plain' } });
}

async function get(source: PackageSource, call: PackageCall): Promise<Response> {
  const coordinates = coordinatesOf(call);
  const { name, version, file, algorithm } = coordinates;
  if (file === METADATA_FILE) {
    const content = await (version === ''
      ? artifactMetadata(source, name, call.ref?.kind === 'group')
      : snapshotMetadata(source, name, version));
    if (algorithm) return plainText(createHash(algorithm).update(content).digest('hex'));
    return new Response(new Uint8Array(content), {
      headers: { 'Content-Type': 'application/octet-stream', 'Content-Disposition': 'attachment' },
    });
  }
  const found = await find(source, coordinates);
  return algorithm ? plainText(found.files[0][algorithm]) : download(call.context, found);
}

/** A checksum is compared with the server's own, and not stored. */
async function verify(
  target: PackageSource,
  call: PackageCall,
  coordinates: Coordinates,
  algorithm: keyof Checksums,
): Promise<Response> {
  const sent = await readSmallBody(call.context, 'The checksum');
  const actual = (await find(target, coordinates)).files[0][algorithm];
  // Another deploy may have replaced the metadata since this client sent it.
  if (
    coordinates.file !== METADATA_FILE &&
    sent.toString().trim().split(/\s/, 1)[0]?.toLowerCase() !== actual
  ) {
    throw new BadRequest(
      `The file that arrived has the ${algorithm} ${actual}, which is not the one that was sent for it.`,
      409,
    );
  }
  return new Response(null, { status: algorithm === 'sha1' ? 204 : 200 });
}

function prefixesIn({ plugins }: Metadata): string[] {
  return plugins.map(({ alias }) => alias);
}

async function put(target: PackageTarget<'package:publish'>, call: PackageCall): Promise<Response> {
  const coordinates = validCoordinatesOf(call);
  const { name, version, file, algorithm } = coordinates;
  if (algorithm) return verify(target, call, coordinates, algorithm);
  const isMetadata = file === METADATA_FILE;
  await withUpload(bodyOf(call.context.env.incoming), isMetadata ? MEGABYTE : MAX_BYTES, async (upload) => {
    const metadata = isMetadata ? parseMetadata(await readFile(upload.path)) : undefined;
    const ofName = version === '' ? metadata : undefined;
    if (ofName && ofName.plugins.length > MAX_PLUGINS)
      throw rejected('malformed', `${METADATA_FILE} lists more than ${MAX_PLUGINS} plugins.`);
    // The path also reads as an artifact of the group above, whose pattern must not be enough.
    if (ofName?.hasPlugins) authorizeArtifact(target.caller, { type: 'maven', name: `${name}/` });
    await publish(target, upload, {
      type: 'maven',
      name,
      version,
      // Every project that has a plugin under a group id deploys a list of plugins there.
      isShared: ofName && ofName.hasPlugins && !ofName.hasVersioning,
      aliases: ofName && {
        listed: prefixesIn(ofName),
        readFrom: (stored) => readMetadata(stored).then(prefixesIn),
      },
      isListing: isMetadata,
      file: { name: file },
      ifFileExists: isMetadata ? 'replace' : 'add',
    });
  });
  return new Response(null);
}

export const maven: PackageFormat = {
  type: 'maven',
  levels: ['project', 'group'],
  nameIn: (params) => coordinatesOf({ params }).name,
  routes: [readRoute(FILE, get), writeRoute('PUT', FILE, 'package:publish', put)],
};
