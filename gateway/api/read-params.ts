import { MEGABYTE, readLimited } from '@/core/input/size-limit';
import { decodeText } from '@/core/input/text';
import { BadRequest } from '../errors/bad-request';

const MAX_FORM_FIELDS = 1000;

export type RawParams = Record<string, unknown>;

/** As in GitLab, repeated names and `name[]` make a list, `name[key]` an object, and `name[][key]` a list of objects. */
export function paramsFromFields(fields: Iterable<[string, unknown]>): RawParams {
  const params = new Map<string, unknown>();
  let count = 0;
  for (const [field, value] of fields) {
    count++;
    if (count > MAX_FORM_FIELDS)
      throw new BadRequest(`A request can have at most ${MAX_FORM_FIELDS} parameters.`);
    const [, outer, inList, key] =
      /^(\w+_attributes|allowed_to_\w+)(\[\d*\])?\[([a-z_]+)\]$/.exec(field) ?? [];
    if (outer && key) {
      const known = params.get(outer);
      params.set(
        outer,
        inList
          ? [...[known ?? []].flat(), { [key]: value }]
          : { ...(typeof known === 'object' && known), [key]: value },
      );
      continue;
    }
    const name = field.replace(/\[\d*\]$/, '');
    const earlier = params.has(name) ? [params.get(name)].flat() : [];
    params.set(name, name === field && earlier.length === 0 ? value : [...earlier, value]);
  }
  return Object.fromEntries(params);
}

function parseJson(text: string): RawParams {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message quotes the body, which may hold a secret.
    throw new BadRequest('The request body is not valid JSON. It must be one object, in UTF-8.');
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new BadRequest('The request body must be a JSON object.');
  }
  return value as RawParams;
}

async function parseMultipart(bytes: Buffer, contentType: string): Promise<RawParams> {
  const form = await new Response(new Uint8Array(bytes), { headers: { 'Content-Type': contentType } })
    .formData()
    .catch(() => {
      throw new BadRequest('The request body is not valid multipart/form-data.');
    });
  return paramsFromFields(form);
}

export async function readBodyParams(request: Request): Promise<RawParams> {
  if (!request.body) return {};
  const body = {
    bytes: request.body.values({ preventCancel: true }),
    length: Number(request.headers.get('content-length')),
  };
  const bytes = await readLimited(body, { what: 'The request body', maxBytes: MEGABYTE });
  if (bytes.length === 0) return {};

  const declared = request.headers.get('content-type') ?? '';
  const contentType = declared.toLowerCase();
  if (contentType.startsWith('multipart/form-data')) return parseMultipart(bytes, declared);
  const text = decodeText(bytes, 'The request body', /charset="?([\w-]+)/.exec(contentType)?.[1]).trim();
  // `curl --data` labels JSON as a form unless it is told otherwise.
  if (contentType.includes('json') || text.startsWith('{')) return parseJson(text);
  if (!contentType || contentType.startsWith('application/x-www-form-urlencoded')) {
    return paramsFromFields(new URLSearchParams(text));
  }
  throw new BadRequest('The request body must be JSON or a form.', 415);
}
