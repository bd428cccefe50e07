import { rm } from 'node:fs/promises';
import { Readable } from 'node:stream';
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  paginateListObjectsV2,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import type { ByteRange, Bytes } from '../io/bytes';
import type { S3Settings } from '../config/config';
import { errorMessage, Unavailable } from '../runtime/errors';
import { streamFile, unlessMissing } from '../io/files';
import type { ObjectStore } from './object-store';
import { clientFor } from './s3-client';
import { copyInParts, MAX_PARTS } from './s3-copy';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';

const SMALLEST_PART_BYTES = 8 * 1024 ** 2;
const DELETE_TIMEOUT_MS = 60_000;
const COPY_PART_BYTES = 256 * 1024 ** 2;
const LARGEST_COPY_BYTES = 5 * 1024 ** 3;

export interface S3Limits {
  maxObjectBytes: number;
  /** A larger object is copied in parts of this size. */
  copyPartBytes?: number;
  /** The most that S3 copies in one request. */
  largestCopyBytes?: number;
}

export function s3Store(
  settings: S3Settings,
  { maxObjectBytes, copyPartBytes = COPY_PART_BYTES, largestCopyBytes = LARGEST_COPY_BYTES }: S3Limits,
): ObjectStore {
  const { bucket: Bucket, prefix } = settings;
  const client = clientFor(settings);
  const location = `s3://${Bucket}/${prefix}`;
  const named = (key: string): { Bucket: string; Key: string } => ({ Bucket, Key: prefix + key });

  function rethrow(cause: unknown): never {
    if (cause instanceof S3ServiceException && ['NoSuchKey', 'NotFound'].includes(cause.name))
      throw Object.assign(new Error(`${location} has no such object`), { code: 'ENOENT' });
    throw new Unavailable('The blob store is unavailable.', { cause: `${location}: ${errorMessage(cause)}` });
  }

  async function write(key: string, bytes: Bytes): Promise<void> {
    // The SDK hides the source's own error if it then fails to abort the upload.
    let ofSource: { error: unknown } | undefined;
    async function* watched(): Bytes {
      let isReading = true;
      try {
        for await (const chunk of bytes) {
          isReading = false;
          yield chunk;
          isReading = true;
        }
      } catch (error) {
        if (isReading) ofSource = { error };
        throw error;
      }
    }
    const Body = Readable.from(watched(), { objectMode: false });
    const partSize = Math.max(SMALLEST_PART_BYTES, Math.ceil(maxObjectBytes / MAX_PARTS));
    try {
      await new Upload({ client, params: { ...named(key), Body }, partSize, queueSize: 2 }).done();
    } catch (error) {
      if (ofSource) throw ofSource.error;
      rethrow(error);
    } finally {
      Body.destroy();
    }
  }

  async function* read(key: string, range?: ByteRange): Bytes {
    const Range =
      range && (range.start > 0 || range.end !== undefined)
        ? `bytes=${range.start}-${range.end ?? ''}`
        : undefined;
    try {
      yield* (await client.send(new GetObjectCommand({ ...named(key), Range }))).Body as Readable;
    } catch (error) {
      rethrow(error);
    }
  }

  async function sizeOf(key: string): Promise<number | undefined> {
    return (
      await client
        .send(new HeadObjectCommand(named(key)))
        .catch(rethrow)
        .catch(unlessMissing)
    )?.ContentLength;
  }

  async function remove(key: string): Promise<void> {
    // Some compatible servers answer 404 for a key that is not there, where AWS answers 204.
    await client
      .send(new DeleteObjectCommand(named(key)), { abortSignal: AbortSignal.timeout(DELETE_TIMEOUT_MS) })
      .catch(rethrow)
      .catch(unlessMissing);
  }

  async function copy(from: string, to: string): Promise<void> {
    const size = (await sizeOf(from)) ?? 0;
    const request = { ...named(to), CopySource: `${Bucket}/${prefix}${from}` };
    if (size > copyPartBytes && (await copyInParts(client, request, size, copyPartBytes).catch(rethrow)))
      return;
    // The last resort, for a server that copies no parts, is the way through this node.
    if (size > largestCopyBytes) await write(to, read(from));
    else await client.send(new CopyObjectCommand(request)).catch(rethrow);
  }

  return {
    location,
    write,
    read,
    readReusingBuffer: read,
    signedUrl(key, expiresIn, ResponseContentDisposition) {
      const request = {
        ...named(key),
        ResponseContentDisposition,
        ResponseContentType: 'application/octet-stream',
      };
      return getSignedUrl(client, new GetObjectCommand(request), { expiresIn }).catch(rethrow);
    },
    sizeOf,
    remove,
    async move(from, to) {
      await copy(from, to);
      await remove(from);
    },
    async moveIn(path, to) {
      await write(to, streamFile(path));
      await rm(path);
    },
    async *list(folder) {
      try {
        for await (const page of paginateListObjectsV2(
          { client },
          { Bucket, Prefix: `${prefix}${folder}/` },
        )) {
          for (const { Key = '', LastModified = new Date() } of page.Contents ?? [])
            yield { key: Key.slice(prefix.length), modifiedAt: LastModified };
        }
      } catch (error) {
        rethrow(error);
      }
    },
  };
}
