import { verifyInstance } from '@/core/backup/verify';
import type { Finding } from '@/core/backup/verify-references';
import { recountTotals } from '@/core/backup/verify-totals';
import { OperatorError } from '@/platform/runtime/errors';
import { requireGit } from '@/platform/git/run';
import { withInstance } from '../database';
import type { Launch } from '../launch';
import { terminalProgress } from '../progress';

function adviceFor(counts: Record<Finding['kind'], number>): string {
  if (counts.damage > 0) return 'Restore a backup, or see "Checking what is stored" in docs/backups.md.';
  return [
    counts['cache-damage'] > 0 &&
      "Purge the group's dependency proxy cache, and what it held is fetched again.",
    counts['no-access'] > 0 && 'Change the owner or the permissions as the lines above say, and check again.',
    counts['wrong-total'] > 0 && 'Run `gatepass verify --recount` to correct the totals.',
  ]
    .filter(Boolean)
    .join(' ');
}

export async function verify(launch: Launch, { recount }: { recount?: true } = {}): Promise<void> {
  await requireGit();
  const progress = terminalProgress();
  const counts = { damage: 0, 'cache-damage': 0, 'no-access': 0, 'wrong-total': 0, deletion: 0 };
  function report({ kind, text }: Finding): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
    console.log(text.replace(/\p{Cc}/gu, '?'));
    counts[kind]++;
  }
  await withInstance(launch, async () => {
    if (recount) await recountTotals();
    await verifyInstance(report, progress);
  }).finally(progress.end);
  const faults = counts.damage + counts['cache-damage'] + counts['no-access'] + counts['wrong-total'];
  if (faults > 0)
    throw new OperatorError(`Found ${faults} ${faults === 1 ? 'fault' : 'faults'}. ${adviceFor(counts)}`);
  console.log(
    counts.deletion > 0
      ? 'Nothing is damaged. What is listed above was deleted on purpose.'
      : 'Everything is intact.',
  );
}
