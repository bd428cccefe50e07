import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DocumentSplitter } from './npm/split-document';
import { withStandardEnding } from './shared/multipart';

async function* inChunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

const chunkSizes = fc.integer({ min: 1, max: 300 });

it("splits npm's document into its tarball and the rest, wherever the chunks end", () =>
  fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ maxLength: 400, size: 'max' }),
      fc.jsonValue({ maxDepth: 4 }),
      fc.boolean(),
      chunkSizes,
      async (tarball, other, escapes, size) => {
        const documentWith = (data) => ({
          before: { _attachments: { 'a.tgz': { data: '"\\' } } },
          _attachments: { '@a/b.tgz': { other, data }, 'b.sigstore': { data: '{}' } },
          after: other,
        });
        const text = JSON.stringify(documentWith(Buffer.from(tarball).toString('base64')), null, size % 2);
        const splitter = new DocumentSplitter();
        const sent = Buffer.from(escapes ? text.replaceAll('/', '\\/') : text);
        expect(await buffer(splitter.tarball(inChunks(sent, size)))).toEqual(Buffer.from(tarball));
        expect(JSON.stringify(JSON.parse(splitter.document()))).toBe(JSON.stringify(documentWith('')));
      },
    ),
  ));

it('mends only the line end before the closing boundary', () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ minLength: 1, maxLength: 400, size: 'max' }),
      fc.constantFrom('\n', '\r\n'),
      chunkSizes,
      async (content, ending, size) => {
        const mended = await buffer(
          withStandardEnding(inChunks(Buffer.from(`${content}${ending}--edge--`), size), 'edge'),
        );
        expect(mended.toString()).toBe(`${content}\r\n--edge--`);
      },
    ),
  ));
