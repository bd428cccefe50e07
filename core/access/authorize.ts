import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { currentRequest } from '@/platform/http/request-context';
import { NOT_DELETED } from '../namespace-tree/subtree';
import { nameArtifact, recordArtifact } from './activity/held';
import { recordDecision } from './activity/record';
import { CoreError } from '../errors';
import { findNamespace } from '../namespace-tree/find';
import type { NamespaceKind, NamespaceRef } from '../namespace-tree/ref';
import { accessLevelOf } from './access-level';
import type { Artifact } from './artifact';
import { describeCaller, userOf, type Caller, type UserCaller, type UserIdentity } from './caller';
import { decide, type Decision } from './decide';
import { externalDenial } from './external';
import { POLICY, type InstanceAction, type NamespaceAction } from './policy';
import { reachesAnything, reachesArtifact } from './reach';
import { NO_ACCESS } from '../roles';

/** Proof that an action was granted on a group or project. Only this file makes one. */
class Grant {
  // Private, so that neither an object literal nor a copy with other fields has this type.
  declare private readonly granted: true;

  constructor(
    readonly namespace: Namespace,
    readonly accessLevel: number,
  ) {}
}

class UserGrant extends Grant {
  readonly user: UserIdentity;

  constructor(
    namespace: Namespace,
    accessLevel: number,
    readonly caller: UserCaller,
    readonly action: NamespaceAction,
  ) {
    super(namespace, accessLevel);
    this.user = caller.user;
  }
}

export type { Grant, UserGrant };

function enforce(caller: Caller, decision: Decision): void {
  const request = currentRequest();
  if (request) {
    request.caller = describeCaller(caller) ?? request.caller;
    request.decision = decision.granted ? 'granted' : decision.denial.reason;
  }
  if (!decision.granted) throw new CoreError({ type: 'denied', denial: decision.denial });
}

function assertUser(caller: Caller): asserts caller is UserCaller {
  if (!userOf(caller))
    throw new CoreError({ type: 'denied', denial: { reason: 'deploy-token-not-accepted' } });
}

/** Loads what the decision needs, with no cache, and throws if it denies. Does not ask external authorization. */
export async function authorizeLocally(
  caller: Caller,
  action: NamespaceAction,
  kind: NamespaceKind,
  find: () => Promise<Namespace | undefined>,
  artifact?: Artifact,
): Promise<Grant> {
  const user = userOf(caller);
  const namespace = reachesAnything(caller) ? await find() : undefined;
  const accessLevel =
    namespace && user ? await accessLevelOf(user, namespace, db(), POLICY[action].fromBelow) : NO_ACCESS;
  const decision = decide(caller, action, { kind, found: namespace, accessLevel, artifact });
  recordDecision(caller, action, { namespaceId: namespace?.id ?? null, artifact }, decision);
  enforce(caller, decision);
  if (!namespace) throw new Error(`${action} was granted on nothing`);
  return new Grant(namespace, accessLevel);
}

export async function authorizeFound(...request: Parameters<typeof authorizeLocally>): Promise<Grant> {
  const grant = await authorizeLocally(...request);
  const [caller, action, kind] = request;
  const user = userOf(caller);
  const denial =
    user && kind === 'project' && (await externalDenial(user, action, grant.namespace.classificationLabel));
  if (denial) enforce(caller, { granted: false, denial });
  return grant;
}

export function authorize(
  caller: Caller,
  action: NamespaceAction,
  ref: NamespaceRef,
  artifact?: Artifact,
): Promise<Grant> {
  return authorizeFound(caller, action, ref.kind, () => findNamespace(ref), artifact);
}

/** For a name that becomes known only after the decision on the project, as in an upload. */
export function authorizeArtifact(caller: Caller, artifact: Artifact): void {
  if (reachesArtifact(caller, artifact)) return nameArtifact(artifact);
  recordArtifact(artifact, 'name-not-allowed');
  enforce(caller, { granted: false, denial: { reason: 'name-not-allowed' } });
}

/** `authorize` for the actions that only people take. */
export async function authorizeUser(
  caller: Caller,
  action: NamespaceAction,
  ref: NamespaceRef,
): Promise<UserGrant> {
  const grant = await authorize(caller, action, ref);
  assertUser(caller);
  return new UserGrant(grant.namespace, grant.accessLevel, caller, action);
}

/** Decides again inside a transaction, on the group or project and the role as they are there. */
export async function reauthorize(
  transaction: Transaction,
  grant: UserGrant,
  action: NamespaceAction = grant.action,
): Promise<UserGrant> {
  const { id, kind } = grant.namespace;
  const namespace = (await transaction.namespace.findUnique({ where: { id, ...NOT_DELETED } })) ?? undefined;
  const accessLevel = await accessLevelOf(grant.user, namespace ?? grant.namespace, transaction);
  enforce(grant.caller, decide(grant.caller, action, { kind, found: namespace, accessLevel }));
  return new UserGrant(namespace ?? grant.namespace, accessLevel, grant.caller, action);
}

/** For the instance's actions that deploy tokens take too. */
export function authorizeAnyCaller(caller: Caller, action: InstanceAction): void {
  const decision = decide(caller, action, 'instance');
  recordDecision(caller, action, { namespaceId: null }, decision);
  enforce(caller, decision);
}

export function authorizeOnInstance(caller: Caller, action: InstanceAction): UserCaller {
  authorizeAnyCaller(caller, action);
  assertUser(caller);
  return caller;
}

/** Whether a caller who holds a grant may also take another action there. For choosing what to show. */
export function alsoMay(caller: Caller, action: NamespaceAction, { namespace, accessLevel }: Grant): boolean {
  return decide(caller, action, { kind: namespace.kind, found: namespace, accessLevel }).granted;
}
