// A small process that starts Git for the server. A fork stops its caller for as long as it takes to copy its memory
// map, which in the server would hold up every other request.
import { writeFileSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { runChild, startChild } from './children.mjs';

/** Git gets about a third of what an ordinary process does, while both want a core. */
const NICENESS = 5;

/** @typedef {{ id: number, run?: import('./children.mjs').Command, start?: import('./children.mjs').Command }} Order Without a command, it stops one. */
/** @typedef {{ id: number, stream?: 'stdin' | 'stdout', ending?: import('./children.mjs').Ending & { stdout?: Buffer } }} Report */

try {
  setPriority(Math.min(19, getPriority() + NICENESS));
  // Where Linux shares the processor among sessions, this is the value that counts. This process leads its own.
  writeFileSync('/proc/self/autogroup', String(NICENESS));
} catch {
  // Git then runs at the usual priority.
}

/** @type {Map<number, () => void>} */
const stoppers = new Map();

/** @param {Report} message */
function report(message) {
  process.send?.(message, () => undefined);
}

/**
 * Gives the server the pipes themselves, so that no byte passes through this process.
 * @param {number} id
 * @param {import('./children.mjs').Command} command
 */
async function start(id, command) {
  const child = startChild(command);
  stoppers.set(id, child.stop);
  // `pause` would still fill the stream's buffer, and those bytes would be lost.
  /** @type {{ _handle?: { readStop: () => void } }} */ (
    /** @type {unknown} */ (child.stdout)
  )._handle?.readStop();
  for (const stream of /** @type {const} */ (['stdin', 'stdout'])) {
    const socket = /** @type {import('node:net').Socket} */ (child[stream]);
    process.send?.({ id, stream }, socket, { keepOpen: true }, () => socket.destroy());
  }
  return child.ended.finally(() => stoppers.delete(id));
}

process.on('message', (/** @type {Order} */ { id, run, start: command }) => {
  const work = run ? runChild(run) : command && start(id, command);
  if (!work) return stoppers.get(id)?.();
  void work.then(
    (ending) => report({ id, ending }),
    (/** @type {Error} */ error) => report({ id, ending: { status: error.message, stderr: '' } }),
  );
});

// A service manager signals every process at once, and the server needs Git until its requests have ended.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
process.on('disconnect', () => process.exit());
