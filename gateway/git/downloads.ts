import { z } from 'zod';
import type { Caller } from '@/core/access/caller';
import { getArchive, getRawFile, type Download } from '@/core/repositories/downloads';
import { openProject } from '@/core/repositories/open';
import type { RefType } from '@/core/repositories/refs';
import { attachment } from '@/platform/http/attachment';
import { BadRequest } from '../errors/bad-request';
import type { GatewayContext } from '../http/context';
import { DOWNLOAD_PATH } from '../http/paths';
import { isFresh, sendBytes, sendStream } from '../http/send';
import { identifyReader } from './reader';

const ARCHIVE = /^(?<ref>.+)\/(?<folder>[^/]+?)\.(?<format>tar\.gz|tgz|tar|zip)$/;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new BadRequest('The path is not valid UTF-8.');
  }
}

function includesLfs(context: GatewayContext): boolean {
  const value = context.req.query('include_lfs_blobs')?.trim() || 'true';
  const parsed = z.stringbool().safeParse(value);
  if (!parsed.success) throw new BadRequest('include_lfs_blobs must be true or false.');
  return parsed.data;
}

async function archiveAt(
  context: GatewayContext,
  caller: Caller,
  projectPath: string,
  rest: string,
  type: RefType,
): Promise<Download> {
  const { ref, folder = '', format } = ARCHIVE.exec(rest)?.groups ?? {};
  // The name becomes the folder that the archive unpacks to, so guard against path traversal.
  if (!ref || /^\.+$|[\\:\p{Cc}]/u.test(folder) || folder.length > 255) {
    await openProject(caller, 'repository:fetch', projectPath);
    throw new BadRequest('An archive is at /-/archive/<ref>/<name>.tar.gz, .tar or .zip.', 404);
  }
  const path = context.req.query('path')?.replace(/^\/+|\/+$/g, '');
  return getArchive(
    caller,
    projectPath,
    { name: ref, type },
    {
      folder,
      path,
      includeLfs: includesLfs(context),
      format: format === 'zip' || format === 'tar' ? format : 'tar.gz',
    },
  );
}

/** Serves raw files and archives, never with a content type that a browser would execute (XSS). */
export async function serveDownload(context: GatewayContext): Promise<Response> {
  const [, projectPath = '', kind, encoded = ''] =
    DOWNLOAD_PATH.exec(new URL(context.req.url).pathname) ?? [];
  if (!['GET', 'HEAD'].includes(context.req.method)) throw new BadRequest('This can only be read.', 405);
  const caller = await identifyReader(context);
  const rest = decoded(encoded);
  const type = (['heads', 'tags'] as const).find((name) => name === context.req.query('ref_type'));
  const download = await (kind === 'raw'
    ? getRawFile(caller, projectPath, rest, type)
    : archiveAt(context, caller, projectPath, rest, type));

  const headers = {
    'Content-Type': 'application/octet-stream',
    'Content-Disposition': attachment(rest),
    ETag: `"${download.version}"`,
    ...(download.size !== undefined && { 'Content-Length': String(download.size) }),
  };
  if (isFresh(context, headers.ETag))
    return new Response(null, { status: 304, headers: { ETag: headers.ETag } });
  if (context.env.incoming.method === 'HEAD') return new Response(null, { headers });
  const content = download.read();
  return Buffer.isBuffer(content)
    ? sendBytes(context, headers, content)
    : sendStream(context, 200, headers, content);
}
