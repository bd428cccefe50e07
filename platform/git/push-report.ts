import { Readable } from 'node:stream';
import { ByteReader } from '../io/byte-reader';
import type { Bytes } from '../io/bytes';
import { FLUSH, MAX_PAYLOAD_BYTES, pktLine, readPktLine, toBytes } from './pkt-line';

// A push is answered with a report: "unpack ok", then "ok <ref>" or "ng <ref> <reason>" for each ref. With a side band,
// the report is cut into packets of band 1, among the progress messages of band 2.

const REPORT_BAND = '\x01';

/** Git's reasons that leave the user guessing. */
const CLEARER_REASONS = new Map([
  [
    'shallow update not allowed',
    'this clone is shallow and lacks older history; run git fetch --unshallow first',
  ],
  [
    'deletion of the current branch prohibited',
    'the default branch cannot be deleted; a Maintainer can choose another one',
  ],
]);

/** The refs that Git never hears of, each with the reason why it is refused. Without one, there was nothing to do. */
export type Refusals = Map<string, string | undefined>;

export function writeReport(lines: string[], refusals: Refusals, hasSideBand: boolean): Buffer {
  const refused = [...refusals].map(([ref, reason]) => (reason ? `ng ${ref} ${reason}\n` : `ok ${ref}\n`));
  const report = [...lines, ...refused].map(pktLine).join('') + FLUSH;
  if (!hasSideBand) return toBytes(report);
  const room = MAX_PAYLOAD_BYTES - REPORT_BAND.length;
  let packets = '';
  for (let start = 0; start < report.length; start += room)
    packets += pktLine(REPORT_BAND + report.slice(start, start + room));
  return toBytes(packets + FLUSH);
}

/** Gets Git's reason for refusing a ref, if it did, and returns the one to tell the client. */
export type Review = (ref: string, reason: string | undefined) => Promise<string | undefined>;

async function readReport(reader: ByteReader, review: Review): Promise<string[]> {
  const lines: string[] = [];
  for (let line; (line = await readPktLine(reader));) {
    const [, ref, reason] = /^(?:ok|ng) ([^ ]+)(?: (.*))?\n$/.exec(line) ?? [];
    const verdict = ref && (await review(ref, reason));
    if (!ref) lines.push(line);
    else lines.push(verdict ? `ng ${ref} ${CLEARER_REASONS.get(verdict) ?? verdict}\n` : `ok ${ref}\n`);
  }
  return lines;
}

/** Passes on the output of receive-pack, and adds the refs that never reached it to its report. */
export async function* amendReport(
  output: Bytes,
  refusals: Refusals,
  hasSideBand: boolean,
  review: Review,
): Bytes {
  let reader = new ByteReader(output);
  if (hasSideBand) {
    const pieces: Buffer[] = [];
    for (let packet; (packet = await readPktLine(reader));) {
      // An empty packet keeps the connection alive.
      if (packet.startsWith(REPORT_BAND) && packet !== REPORT_BAND) pieces.push(toBytes(packet.slice(1)));
      // Git's advice to pull first would mislead. The reason stands beside the ref.
      else if (!packet.startsWith('\x02error: denying non-fast-forward')) yield toBytes(pktLine(packet));
    }
    reader = new ByteReader(Readable.from(pieces));
  }
  const lines = await readReport(reader, review);
  if (lines.length > 0) yield writeReport(lines, refusals, hasSideBand);
}
