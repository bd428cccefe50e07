import { gitIn } from './repository';
import { runGit } from './run';

export const NULL_ID = '0'.repeat(40);

/** The id of every ref, by its full name. */
export async function listRefs(storageKey: string): Promise<Map<string, string>> {
  const listed = await gitIn(storageKey, ['for-each-ref', '--format=%(objectname) %(refname)']);
  return new Map(
    listed
      .split('\n')
      .filter(Boolean)
      .map((line) => [line.slice(41), line.slice(0, 40)]),
  );
}

/** Makes all the changes or none. Without `from`, a ref may be anywhere. */
export async function updateRefs(
  storageKey: string,
  changes: { ref: string; from?: string; to: string }[],
): Promise<void> {
  const input = changes.map(({ ref, from, to }) => `update ${ref} ${to}${from ? ` ${from}` : ''}\n`).join('');
  if (input) await gitIn(storageKey, ['update-ref', '--stdin'], input);
}

/** False too if either is no commit. */
export function isAncestor(gitDir: string, earlier: string, later: string): Promise<boolean> {
  return runGit([`--git-dir=${gitDir}`, 'merge-base', '--is-ancestor', earlier, later]).then(
    () => true,
    () => false,
  );
}
