import type { ByteReader } from '../io/byte-reader';
import { FLUSH, pktLine, readPktLine } from './pkt-line';

const MAX_LIST_BYTES = 32 * 1024 * 1024;
const ID = '[0-9a-f]{40}|[0-9a-f]{64}';
const SHALLOW = new RegExp(`^shallow (?:${ID})\n?$`);
const COMMAND = new RegExp(`^(${ID}) (${ID}) ([^\0\n]{1,4096})(?:\0([^\0\n]*))?\n?$`);

export interface PushCommand {
  from: string;
  to: string;
  ref: string;
}

/** What a push says before its options and its pack. */
export interface CommandList {
  shallowLines: string[];
  commands: PushCommand[];
  capabilities: string[];
}

/** Undefined if the list is malformed, is too long or names a ref twice. That includes a push certificate, which would hide its commands. */
export async function readCommandList(reader: ByteReader): Promise<CommandList | undefined> {
  const list: CommandList = { shallowLines: [], commands: [], capabilities: [] };
  let size = 0;
  while (size <= MAX_LIST_BYTES) {
    const line = await readPktLine(reader);
    // Git would report on the ref twice, and one answer could hide the other.
    if (line === null)
      return new Set(list.commands.map(({ ref }) => ref)).size === list.commands.length ? list : undefined;
    if (line === undefined) break;
    size += line.length;
    const [, from, to, ref, capabilities] = COMMAND.exec(line) ?? [];
    if (from && to && ref) list.commands.push({ from, to, ref });
    else if (SHALLOW.test(line)) list.shallowLines.push(line);
    else break;
    if (capabilities) list.capabilities = capabilities.trim().split(' ');
  }
  return undefined;
}

export function writeCommandList({ shallowLines, commands, capabilities }: CommandList): string {
  const lines = commands.map(
    ({ from, to, ref }, index) => `${from} ${to} ${ref}${index === 0 ? `\0${capabilities.join(' ')}` : ''}`,
  );
  return [...shallowLines, ...lines].map(pktLine).join('') + FLUSH;
}
