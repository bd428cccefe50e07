import type { Namespace, Transaction } from '@/platform/database/client';
import type { UserIdentity } from '../access/caller';
import { recordAudit } from '../audit/record';
import { invalid } from '../errors';
import { possibleProjectPaths } from '../images/names';
import { atOrBelow } from '../namespace-tree/subtree';
import { claimsFrom, claimsOpenTo, dropClaims, holdClaims, type PathClaim } from './path-claims';
import { guardAgainst, isGuardedByDeleted } from './release-guards';

/** A group or project, and a claim whose names it would answer for. */
export interface TakeOver {
  taker: Namespace;
  claim: PathClaim;
}

/** A project's images are named up to two levels below its path, so projects that near each other share names. */
function overlapsOf(takers: Namespace[], claims: PathClaim[]): TakeOver[] {
  const takerAt = new Map(takers.map((taker) => [taker.pathKey, taker]));
  const claimsAt = new Map<string, PathClaim[]>();
  for (const claim of claims) claimsAt.set(claim.pathKey, [...(claimsAt.get(claim.pathKey) ?? []), claim]);

  const atOrAboveClaims = claims.flatMap((claim) =>
    possibleProjectPaths(claim.pathKey).flatMap((path) => {
      const taker = takerAt.get(path);
      return taker ? { taker, claim } : [];
    }),
  );
  const belowClaims = takers.flatMap((taker) =>
    possibleProjectPaths(taker.pathKey)
      .slice(1)
      .flatMap((path) => (claimsAt.get(path) ?? []).map((claim) => ({ taker, claim }))),
  );
  return [...atOrAboveClaims, ...belowClaims].filter(
    ({ taker, claim }) =>
      taker.pathKey === claim.pathKey || (taker.kind === 'project' && claim.kind === 'project'),
  );
}

function isOwn({ taker, claim }: TakeOver): boolean {
  return taker.kind === claim.kind && taker.id === claim.guardian?.id;
}

function isSamePath({ taker, claim }: TakeOver): boolean {
  return taker.pathKey === claim.pathKey;
}

function isAboveTaker({ taker, claim }: TakeOver): boolean {
  return claim.pathKey.length < taker.pathKey.length;
}

/** Writes to the former holders' audit logs. */
export function recordTakeOvers(
  transaction: Transaction,
  author: UserIdentity,
  takeOvers: TakeOver[],
): Promise<void> {
  return recordAudit(
    transaction,
    takeOvers.map(({ taker, claim }) => ({
      event: 'path_taken_over',
      author,
      namespace: claim.guardian ?? taker,
      targetId: taker.id,
      details: { formerPath: claim.pathKey, takenBy: taker.fullPath },
    })),
  );
}

/** A group that is created again looks after the paths that were deleted with it, so that its Maintainers can use them. */
async function adoptHeldPaths(
  transaction: Transaction,
  user: UserIdentity,
  group: Namespace,
  claims: PathClaim[],
): Promise<void> {
  const orphans = claims.filter(
    ({ held, pathKey, guardian }) =>
      held &&
      pathKey.startsWith(`${group.pathKey}/`) &&
      (!guardian || group.ancestorIds.includes(guardian.id)),
  );
  const ids = [...(await claimsOpenTo(transaction, user, orphans))].flatMap(({ held }) => held?.id ?? []);
  await transaction.heldPath.updateMany({ where: { id: { in: ids } }, data: { guardianId: group.id } });
}

/**
 * For a group or project that has just been given its path, under `lockPaths`. Throws if it, or anything below it, would
 * answer for a former name of something that the user could not rename.
 */
export async function takePaths(
  transaction: Transaction,
  user: UserIdentity,
  root: Namespace,
): Promise<void> {
  const claims = await claimsFrom(transaction, root.pathKey, possibleProjectPaths(root.pathKey));
  if (claims.length === 0) return;
  const overlaps = overlapsOf(await transaction.namespace.findMany({ where: atOrBelow(root.id) }), claims);

  // What returns to its own former path answers for those names already, except where a longer former path wins.
  const returning = new Set(
    overlaps.filter((each) => isOwn(each) && isSamePath(each) && !each.claim.held).map(({ taker }) => taker),
  );
  const takeOvers = overlaps.filter(
    (each) => !isOwn(each) && !(returning.has(each.taker) && (each.claim.held || isAboveTaker(each))),
  );
  const taken = takeOvers.map(({ claim }) => claim);
  const open = await claimsOpenTo(transaction, user, taken);
  if (!taken.every((claim) => open.has(claim))) throw invalid('path', 'pathHeld');
  for (const guardian of new Map(taken.map(({ guardian }) => [guardian?.id, guardian])).values())
    if (guardian && (await guardAgainst(transaction, user, guardian))) throw invalid('path', 'pathProtected');
  if (await isGuardedByDeleted(transaction, user, taken)) throw invalid('path', 'pathProtected');

  // A claim that is only partly taken stays, so that nobody else gets the rest of its names.
  const replaced = overlaps.filter((each) => isSamePath(each) && each.taker.kind === each.claim.kind);
  const dropped = new Set(replaced.map(({ claim }) => claim));
  const displaced = takeOvers.filter((each) => !isAboveTaker(each) && !dropped.has(each.claim));
  await dropClaims(transaction, [...dropped]);
  await holdClaims(transaction, [...new Set(displaced.map(({ claim }) => claim))]);
  await recordTakeOvers(transaction, user, takeOvers);
  if (replaced.some(({ taker, claim }) => taker.id === root.id && claim.kind === 'group' && claim.held))
    await adoptHeldPaths(transaction, user, root, claims);
}
