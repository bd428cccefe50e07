import type { Namespace } from '@/platform/database/client';
import { configuredLfsUrl, fetchMirror, type Remote } from '@/platform/git/fetch';
import { publishStaged, selectStagedRefs, unstage, withStaging } from '@/platform/git/mirror-staging';
import { toBytes } from '@/platform/git/pkt-line';
import { GATEPASS_ITSELF } from '../audit/actor';
import { loadProtection } from '../protected-refs/decide';
import { requireRoom } from '../quota/room';
import { settleDefaultBranch } from '../repositories/default-branch';
import { afterRefsMoved, watchForDrops } from '../repositories/dropped';
import { refMistakenFor } from '../repositories/ref-names';
import { mirrorLfsObjects } from './lfs';
import { lfsServerOf } from './lfs-remote';
import { screenChanges } from './protection';

/** Makes the project a copy of the remote, less the refs that a push could not create either. */
export async function copyRemote(project: Namespace, remote: Remote, signal: AbortSignal): Promise<void> {
  await requireRoom(project);
  return withStaging(project.storageKey, signal, async (staging) => {
    const { head, source } = await fetchMirror(staging, remote, signal);
    const refs = await selectStagedRefs(staging, (ref) => !refMistakenFor(ref));
    const branches = refs.filter(({ ref }) => ref.startsWith('refs/heads/'));
    const main = branches.find(({ ref }) => toBytes(ref).toString() === `refs/heads/${head}`) ?? branches[0];
    if (!main) throw new Error('Every branch of the remote repository has an ambiguous name, such as HEAD.');

    const server = lfsServerOf(source, await configuredLfsUrl(staging, main.id));
    const tips = [...new Set(refs.map(({ id }) => id))];
    const lfsProblem = await mirrorLfsObjects(project, { staging, tips, server }, signal);
    const { allowed, refused } = await screenChanges(project, staging, refs);
    await unstage(staging, refused);
    const recordDrops = await watchForDrops(project, GATEPASS_ITSELF, allowed);
    // Also with that problem, or one object that the remote lost years ago would freeze the mirror for good.
    await publishStaged(staging, project.storageKey, signal).finally(() => recordDrops(new Map()));
    // Moving HEAD would take the protection of the default branch away.
    const headStays =
      project.defaultBranch !== null &&
      (await loadProtection(project))(`refs/heads/${project.defaultBranch}`);
    await settleDefaultBranch(project, headStays ? null : head);
    if (allowed.length > 0) await afterRefsMoved(project);
    if (refused.length > 0)
      throw new Error(
        `The rest is up to date, but these are protected, and were not changed as in the remote: ${refused
          .slice(0, 10)
          .map(({ ref }) => ref)
          .join(', ')}.`,
      );
    if (lfsProblem)
      throw new Error(`The branches and tags are up to date, but LFS objects are missing. ${lfsProblem}`);
  });
}
