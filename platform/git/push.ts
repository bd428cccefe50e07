import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ByteReader } from '../io/byte-reader';
import type { Bytes } from '../io/bytes';
import { pktLine, readPktLine, toBytes } from './pkt-line';
import { readCommandList, writeCommandList, type CommandList, type PushCommand } from './push-commands';
import { amendReport, writeReport, type Refusals, type Review } from './push-report';
import { NULL_ID, updateRefs } from './refs';
import { exchangeWithGit, type GitExchange } from './transport';

export interface RefChange {
  /** The full name, such as refs/heads/main. */
  ref: string;
  kind: 'create' | 'update' | 'delete';
  /** Object ids. Git makes the change only if the ref is still at `from`. */
  from: string;
  to: string;
}

/** What decides on a push, and hears how it went. Each reason is one line of ASCII. */
export interface PushRules {
  /** Why a change is refused, if it is. */
  refusalOf: (change: RefChange) => string | undefined;
  /** Why a branch may only move forward, if that is so. Git checks it, once it has the commits. */
  forceRefusalOf: (change: RefChange) => string | undefined;
  /** Called with the changes that Git is about to get. */
  beforeGit: (changes: RefChange[]) => Promise<void>;
  /** Why changes that were allowed are so no longer, if that is the case. */
  lapseOf: (changes: RefChange[]) => Promise<string | undefined>;
  /** Without a reason, the ref has moved. */
  onResult: (ref: string, reason: string | undefined, wasForced?: boolean) => void;
}

const RECHECK_MS = 1000;
const NOT_FORWARD = 'non-fast-forward';

const FORCED_IN_COMPANY =
  'a forced update cannot share an atomic or shallow push with a protected branch; push it by itself';

export function refChange(ref: string, from: string, to: string): RefChange {
  const isNull = (id: string): boolean => /^0+$/.test(id);
  return { ref, from, to, kind: isNull(to) ? 'delete' : isNull(from) ? 'create' : 'update' };
}

function changeOf({ from, to, ref }: PushCommand): RefChange {
  return refChange(toBytes(ref).toString(), from, to);
}

function refusalOf(command: PushCommand, rules: PushRules): string | undefined {
  if (command.from.length > 40 || command.to.length > 40)
    return 'the hash algorithm here is SHA-1, and yours is SHA-256';
  return rules.refusalOf(changeOf(command));
}

/**
 * Git's check for fast-forwards holds for a whole push. By the time that it fails, Git has checked and stored the
 * objects, so a branch that may be forced is moved here instead.
 */
function reviewerOf(
  storageKey: string,
  { commands, shallowLines, capabilities }: CommandList,
  rules: PushRules,
): Review {
  const byRef = new Map(commands.map((command) => [command.ref, command]));
  return async (ref, reason) => {
    const command = byRef.get(ref);
    if (!command) return reason;
    const change = changeOf(command);
    let verdict = reason;
    if (reason === NOT_FORWARD) {
      const mustNot = shallowLines.length > 0 || capabilities.includes('atomic');
      verdict =
        rules.forceRefusalOf(change) ??
        (mustNot
          ? FORCED_IN_COMPANY
          : await updateRefs(storageKey, [change]).then(
              () => undefined,
              () => 'failed to update ref',
            ));
    }
    rules.onResult(change.ref, verdict, reason === NOT_FORWARD);
    return verdict;
  };
}

/**
 * An empty repository hangs its capabilities on the pseudo-ref "capabilities^{}". In a SHA-256 clone, Git fails on that
 * line before it has compared the hash algorithms. It passes over a ".have" line, and then names the real cause.
 */
async function* withoutPseudoRef(advertisement: Bytes): Bytes {
  const reader = new ByteReader(advertisement);
  for (let line; (line = await readPktLine(reader));) {
    yield toBytes(pktLine(line.replace(/^(0{40}) capabilities\^\{\}\0/, '$1 .have\0')));
    if (line.includes('\0')) break;
  }
  yield* reader.rest();
}

export function advertiseForPush(storageKey: string, exchange: GitExchange): Promise<boolean> {
  // Libraries also call themselves "git/", but with no version of three parts.
  const isGitItself = /^git\/2\.\d+\.\d/.test(exchange.userAgent ?? '');
  return exchangeWithGit('receive-pack', storageKey, exchange, isGitItself ? withoutPseudoRef : undefined);
}

/**
 * `exchangeWithGit` for receive-pack. Each ref is put to the rules before Git hears of it, and those that are refused are
 * added to Git's report. This does the job of a hook, with no file to execute.
 */
export async function exchangeForPush(
  storageKey: string,
  exchange: GitExchange,
  loadRules: () => Promise<PushRules>,
): Promise<boolean> {
  if (!exchange.request) return advertiseForPush(storageKey, exchange);
  const reader = new ByteReader(exchange.request);
  const list = await readCommandList(reader);
  if (!list) return false;
  // Only now, since the client decides how long its list takes to arrive.
  let decidedAt = performance.now();
  const rules = await loadRules();
  const { commands, capabilities } = list;
  const hasSideBand = capabilities.includes('side-band-64k');
  const wantsReport = capabilities.some((name) => name.startsWith('report-status'));

  const refusals: Refusals = new Map();
  for (const command of commands) {
    const reason = refusalOf(command, rules);
    if (reason) refusals.set(command.ref, reason);
  }
  // Git would delete the ref wherever it is by then, and nothing would say what was dropped.
  const isIdle = ({ from, to }: PushCommand): boolean => from === NULL_ID && to === NULL_ID;
  const allowed = commands.filter((command) => !refusals.has(command.ref) && !isIdle(command));

  const refusesAll =
    (allowed.length === 0 && commands.length > 0) ||
    (refusals.size > 0 && (capabilities.includes('atomic') || !wantsReport));
  if (refusesAll)
    for (const { ref } of allowed) refusals.set(ref, 'another ref of this atomic push was refused');
  for (const [ref, reason] of refusals) rules.onResult(toBytes(ref).toString(), reason);
  for (const { ref } of commands.filter(isIdle)) refusals.set(ref, refusals.get(ref));

  if (refusesAll) {
    // The client reads no answer until it has sent its pack.
    await finished(Readable.from(reader.rest()).resume());
    exchange.openResponse().write(writeReport(['unpack ok\n'], refusals, hasSideBand));
    return true;
  }

  const changes = allowed.map(changeOf);
  await rules.beforeGit(changes);
  const fastForwardOnly = changes.some((change) => change.kind === 'update' && rules.forceRefusalOf(change));
  const head = toBytes(writeCommandList({ ...list, commands: allowed }));
  let lapse: string | undefined;
  // The client also decides how long its pack takes. Git does nothing with a pack that is cut short.
  async function* request(): Bytes {
    yield head;
    for await (const chunk of reader.rest()) {
      if (!lapse && performance.now() - decidedAt > RECHECK_MS) {
        decidedAt = performance.now();
        lapse = await rules.lapseOf(changes);
      }
      if (!lapse) yield chunk;
    }
  }
  const review = reviewerOf(storageKey, list, rules);
  return exchangeWithGit(
    'receive-pack',
    storageKey,
    { ...exchange, fastForwardOnly, request: request() },
    wantsReport
      ? (output) =>
          amendReport(output, refusals, hasSideBand, (ref, reason) =>
            review(ref, reason && (lapse ?? reason)),
          )
      : undefined,
  );
}
