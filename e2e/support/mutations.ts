import fc from 'fast-check';

/** A valid sample with a few pieces cut out, repeated or put in, which gets further into a parser than noise does. */
export function mutationsOf(sample) {
  const insertion = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 3 }),
    fc.constantFrom('', ...'<>&"{}[]:,-\n\0', 'null', '1e999', '__proto__', sample),
  );
  const edit = fc.tuple(fc.nat(sample.length), fc.nat(12), insertion);
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (text, [at, cut, inserted]) => text.slice(0, at) + inserted + text.slice(at + cut),
        sample,
      ),
    );
}
