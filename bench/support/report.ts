import { appendFileSync } from 'node:fs';
import { sized } from './size';

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? sized(5, 1));

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const shown = (value) =>
  value.toLocaleString(
    'en',
    value < 100 ? { maximumSignificantDigits: value < 10 ? 2 : 3 } : { maximumFractionDigits: 0 },
  );
const spread = (values) =>
  `${shown(median(values))} (${shown(Math.min(...values))}-${shown(Math.max(...values))})`;

/**
 * Runs the contenders in turn, and in the other order every second round, after one round of warming up.
 * Each returns its figures by name, and so does this, with a list for each.
 */
export async function alternate(contenders, rounds = ROUNDS) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, {}]));
  for (let round = sized(0, 1); round <= rounds; round++) {
    for (const [name, run] of round % 2 ? Object.entries(contenders).reverse() : Object.entries(contenders)) {
      const figures = await run();
      if (round > 0)
        for (const [figure, value] of Object.entries(figures)) (results[name][figure] ??= []).push(value);
    }
  }
  return results;
}

function addRow(...cells) {
  const row = `| ${cells.join(' | ')} |`;
  console.log(row);
  appendFileSync(process.env.BENCH_REPORT, `${row}\n`);
}

/** A slow result is a result. Only a wrong answer fails a benchmark. */
export function compare(work, ours, peer, theirs) {
  const ratio = median(ours) / median(theirs);
  addRow(work, spread(ours), `${peer}: ${spread(theirs)}`, ratio.toFixed(2));
}

export function state(work, values) {
  addRow(work, values.length > 1 ? spread(values) : shown(values[0]), '', '');
}

export async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}
