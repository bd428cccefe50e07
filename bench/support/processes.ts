import { readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

function read(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // The process has just ended.
    return '';
  }
}

const statOf = (pid) => read(`/proc/${pid}/stat`).replace(/.*\) /s, '').split(' ').map(Number);

/** These processes and all below them. */
function treeOf(roots) {
  const parents = readdirSync('/proc')
    .map(Number)
    .filter(Boolean)
    .map((pid) => [pid, statOf(pid)[1]]);
  const below = (pid) => [
    pid,
    ...parents.filter(([, parent]) => parent === pid).flatMap(([child]) => below(child)),
  ];
  return roots.flatMap(below);
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** User and system time, with that of the children which have ended. */
export function cpuSeconds(...roots) {
  return sum(treeOf(roots).flatMap((pid) => statOf(pid).slice(11, 15))) / TICKS_PER_SECOND;
}

/** "Pss" counts a page that PostgreSQL's processes share once, and "Rss" once for each of them. */
export function megabytes(root, measure = 'Pss') {
  const pattern = new RegExp(`^${measure}:\\s+(\\d+)`, 'm');
  return (
    sum(treeOf([root]).map((pid) => Number(pattern.exec(read(`/proc/${pid}/smaps_rollup`))?.[1] ?? 0))) / 1024
  );
}

export async function peakMegabytes(root, work) {
  let peak = megabytes(root);
  const sampling = setInterval(() => (peak = Math.max(peak, megabytes(root))), 200);
  await work().finally(() => clearInterval(sampling));
  return peak;
}
