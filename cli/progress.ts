import prettyBytes from 'pretty-bytes';
import type { Progress } from '@/core/backup/progress';

/** On standard error: one line that is redrawn on a terminal, and a line now and then in a log. */
export function terminalProgress(): Progress & { end: () => void } {
  const { isTTY } = process.stderr;
  const everyMs = isTTY ? 100 : 5000;
  let current: { title: string; total?: number; unit?: 'bytes'; done: number } | undefined;
  let shownAt = 0;

  function show(isLast: boolean): void {
    if (!current) return;
    const { title, total, unit, done } = current;
    const amount = unit ? prettyBytes : String;
    const line =
      total === undefined
        ? `${title}...`
        : `${title}: ${amount(done)} of ${amount(total)} (${total ? Math.floor((100 * done) / total) : 100}%)`;
    process.stderr.write(isTTY ? `\r\x1b[K${line}${isLast ? '\n' : ''}` : `${line}\n`);
    shownAt = Date.now();
  }

  function end(): void {
    if (isTTY || current?.total !== undefined) show(true);
    current = undefined;
  }

  return {
    end,
    step(title, total, unit) {
      end();
      current = { title, total, unit, done: 0 };
      shownAt = Date.now();
      if (isTTY || total === undefined) show(false);
    },
    advance(amount) {
      if (current) current.done += amount;
      if (Date.now() - shownAt > everyMs) show(false);
    },
  };
}
