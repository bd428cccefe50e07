import { BadRequest } from './refusal';

export function tooLarge(maxBytes: number): BadRequest {
  return new BadRequest(`The request body is larger than the limit of ${maxBytes / 1024 / 1024} MB.`, 413);
}

/** Passes a body through, and refuses it as soon as it outgrows the limit. */
export async function* limited(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(maxBytes);
    yield chunk;
  }
}
