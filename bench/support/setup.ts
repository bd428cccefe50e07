import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import setupScratch from '../../e2e/support/scratch-setup';
import { BENCH_PACKAGES, ensureSystemPackages } from '../../e2e/system-packages.mjs';
import { installVerdaccio } from './peers';

/** Installs the peers, and at the end prints the table that the benchmarks have filled. */
export default function setup() {
  ensureSystemPackages(BENCH_PACKAGES);
  installVerdaccio();
  const removeScratch = setupScratch();
  const report = (process.env.BENCH_REPORT = join(process.env.TEST_SCRATCH, 'report.md'));
  const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`;
  writeFileSync(
    report,
    `${machine}. Medians, with their ranges.\n\n| Work | Gatepass | Against | Ratio |\n| --- | --- | --- | --- |\n`,
  );
  return () => {
    console.log(readFileSync(report, 'utf8'));
    removeScratch();
  };
}
