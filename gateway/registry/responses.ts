import type { ReadableBlob } from '@/core/blobs/keep';
import { OCI_INDEX, type StoredManifest } from '@/core/images/manifest-format';
import type { Cursor, Referrer } from '@/core/images/pull';
import { isPrintable } from '@/core/input/fields';
import { BadRequest } from '../errors/bad-request';
import { isFresh, sendBytes } from '../http/send';
import { sendBlob } from '../http/send-blob';
import type { RegistryCall } from './route';

const MAX_NAMES = 10_000;
const MAX_REFERRERS = 100;

type WithContext = Pick<RegistryCall, 'context'>;

export function emptyResponse(status: number, headers: Record<string, string> = {}): Response {
  return new Response(null, {
    status,
    headers: status === 204 ? headers : { ...headers, 'Content-Length': '0' },
  });
}

/** Served as it was stored, whatever the client accepts: converting it would change its digest. */
export function manifestResponse(
  { context }: RegistryCall,
  { digest, mediaType, content }: StoredManifest,
): Response {
  const headers = { 'Docker-Content-Digest': digest, ETag: `"${digest}"` };
  if (isFresh(context, headers.ETag)) return new Response(null, { status: 304, headers });
  return sendBytes(context, { ...headers, 'Content-Type': mediaType }, content);
}

export function blobResponse({ context }: RegistryCall, blob: ReadableBlob): Promise<Response> {
  return sendBlob(context, blob, { 'Docker-Content-Digest': blob.digest });
}

export function textParam({ context }: WithContext, name: string): string | undefined {
  // Restore plus signs: clients leave those of media types unescaped, so they arrive as spaces.
  const value = context.req.query(name)?.replaceAll(' ', '+');
  if (value && !isPrintable(value)) throw new BadRequest(`The parameter ${name} has control characters.`);
  return value;
}

/** The page that `n` and `last` ask for. */
function cursorOf(call: WithContext, most: number): Cursor {
  const wanted = textParam(call, 'n') || String(most);
  if (!/^\d+$/.test(wanted)) throw new BadRequest('The parameter n must be a whole number.');
  return { after: textParam(call, 'last') ?? '', limit: Math.min(Number(wanted), most) };
}

/** The Link header for the next page. Omitted if there is no `last` to continue from. */
function nextPageHeader(
  { context }: WithContext,
  { limit }: Cursor,
  last: string | undefined,
): Record<string, string> {
  if (last === undefined) return {};
  const next = new URL(context.req.url);
  next.searchParams.set('n', String(limit));
  next.searchParams.set('last', last);
  return { Link: `<${next.pathname}${next.search}>; rel="next"` };
}

/** A page of tags, or of the catalogue's images. `list` may return more than it is asked for. */
export async function namesResponse(
  call: WithContext,
  list: (cursor: Cursor) => Promise<string[]>,
  present: (names: string[]) => object,
): Promise<Response> {
  const cursor = cursorOf(call, MAX_NAMES);
  const found = await list({ ...cursor, limit: cursor.limit + 1 });
  const names = found.slice(0, cursor.limit);
  const headers = nextPageHeader(call, cursor, found.length > names.length ? names.at(-1) : undefined);
  return sendBytes(
    call.context,
    { ...headers, 'Content-Type': 'application/json' },
    Buffer.from(JSON.stringify(present(names))),
  );
}

export function tagsResponse(
  call: RegistryCall,
  list: (cursor: Cursor) => Promise<string[]>,
): Promise<Response> {
  return namesResponse(call, list, (tags) => ({ name: call.name, tags }));
}

export async function referrersResponse(
  call: RegistryCall,
  list: (artifactType: string | undefined, cursor: Cursor) => Promise<{ items: Referrer[]; more: boolean }>,
): Promise<Response> {
  const artifactType = textParam(call, 'artifactType') || undefined;
  const cursor = cursorOf(call, MAX_REFERRERS);
  const { items: manifests, more } = await list(artifactType, cursor);
  const headers = {
    ...nextPageHeader(call, cursor, more ? manifests.at(-1)?.digest : undefined),
    'Content-Type': OCI_INDEX,
    ...(artifactType && { 'OCI-Filters-Applied': 'artifactType' }),
  };
  return Response.json({ schemaVersion: 2, mediaType: OCI_INDEX, manifests }, { headers });
}
