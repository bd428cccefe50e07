import { db } from '@/platform/database/client';
import { recordedReasonOf } from '../access/activity/record';
import type { Attempt } from '../access/activity/terms';
import { authorizeUser } from '../access/authorize';
import type { Caller } from '../access/caller';
import { recordStartOf } from '../activity/record-span';
import { visibilityFor } from '../activity/visible';
import { loadTokenOf } from '../deploy-tokens/find';
import {
  describeProjects,
  requireNotWider,
  resolveProjects,
  type ChosenProject,
} from '../deploy-tokens/limits';
import { validate } from '../input/validate';
import type { NamespaceRef } from '../namespace-tree/ref';
import { propose } from './propose';
import { replayer } from './replay';
import { proposalSchema, type Caveat, type Limits, type ProposalInput } from './schema';
import { loadUses, type Use } from './uses';

const MAX_SHOWN = 50;

export interface WouldBeRefused
  extends
    Pick<Use, 'protocol' | 'action' | 'address' | 'packageName' | 'count' | 'lastAt'>,
    Pick<Attempt, 'scope'> {
  path: string | null;
  reason: NonNullable<Attempt['reason']>;
}

export interface Tightening {
  present: Limits;
  proposed: Limits;
  /** The proposed ones. */
  projects: ChosenProject[];
  /** Whether the proposal differs from what the token has. */
  isChange: boolean;
  recordStart: Date;
  caveats: Caveat[];
  replayedRequests: number;
  refusedRequests: number;
  /** The latest kinds of request that the token allows now, and would not. */
  refused: WouldBeRefused[];
}

/** Changes nothing. A limit in `own` replaces the proposed one, so that a proposal can be edited and replayed again. */
export async function previewTightening(
  caller: Caller,
  ref: NamespaceRef,
  tokenId: number,
  own: ProposalInput = {},
): Promise<Tightening> {
  const { namespace, caller: viewer } = await authorizeUser(caller, 'deploy-token:watch', ref);
  const token = await loadTokenOf(namespace.id, tokenId);
  const given = validate(proposalSchema, own);
  requireNotWider(given.scopes ?? [], token.scopes);
  const recordStart = recordStartOf(token);
  const { uses, isCut } = await loadUses(token.id, namespace.id);
  const { limits, caveats } = propose(token, namespace.kind === 'group', { uses, isCut, recordStart });
  const present = { scopes: token.scopes, projectIds: token.projectIds, allowedIps: token.allowedIps };
  const proposed = {
    scopes: given.scopes ?? limits.scopes,
    projectIds: given.projectIds
      ? await resolveProjects(db(), namespace, given.projectIds, token.projectIds)
      : limits.projectIds,
    allowedIps: given.allowedIps ?? limits.allowedIps,
  };

  async function replayerOf(tried: Limits): Promise<ReturnType<typeof replayer>> {
    return replayer(
      namespace,
      tried,
      await db().namespace.findMany({ where: { id: { in: tried.projectIds } } }),
    );
  }
  const [asItIs, asProposed] = await Promise.all([replayerOf(present), replayerOf(proposed)]);
  const { paths } = await visibilityFor(viewer, token.id);
  const replayed = uses.filter((use) => !asItIs(use));
  const refused = replayed.flatMap((use): WouldBeRefused[] => {
    const denial = asProposed(use);
    if (!denial) return [];
    const { protocol, action, address, count, lastAt, namespaceId } = use;
    const path = paths.get(namespaceId ?? 0) ?? null;
    const packageName = path !== null || namespaceId === null ? use.packageName : null;
    return [{ protocol, action, address, packageName, count, lastAt, path, ...recordedReasonOf(denial) }];
  });
  const total = (rows: { count: number }[]): number => rows.reduce((sum, { count }) => sum + count, 0);
  const sorted = ({ scopes, projectIds, allowedIps }: Limits): string =>
    JSON.stringify([scopes, projectIds, allowedIps.toSorted()]);
  return {
    present,
    proposed,
    projects: await describeProjects(viewer.user, namespace.id, proposed.projectIds),
    isChange: sorted(proposed) !== sorted(present),
    recordStart,
    caveats,
    replayedRequests: total(replayed),
    refusedRequests: total(refused),
    refused: refused.slice(0, MAX_SHOWN),
  };
}
