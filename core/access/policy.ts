import type { InternalClient } from './caller';
import type { RoleName } from '../roles';
import { DEPLOY_SCOPES, PERSONAL_SCOPES, type DeployScope, type PersonalScope } from './scopes';

/** Alternatives, each a scope or several that are needed together. */
export type Needs<Scope> = readonly (Scope | readonly Scope[])[];

export interface CredentialRule {
  /** A personal access token needs one of these; a denial names the first. Empty means that only a session may. */
  personal: Needs<PersonalScope>;
  /**
   * A deploy token needs one of these. If the list is empty, it gets 403 with a reason.
   * If there is no list, it is not accepted as a credential, and gets 401.
   */
  deploy?: Needs<DeployScope>;
  /** Only a runner may. A runner's token is accepted for no other action. */
  runnersOnly?: true;
  /** Only a group's deploy tokens count. */
  groupTokensOnly?: true;
  adminOnly?: true;
}

export interface InstanceRule extends CredentialRule {
  /** Needs no credential at all. */
  anybody?: true;
  /** Open to a session whose user has yet to set up a required second factor. */
  beforeEnrolment?: true;
  /** This internal client may too. It is accepted for no other action. */
  internal?: InternalClient;
}

export interface NamespaceRule extends CredentialRule {
  /** The lowest role that may. A kind that is left out has no such action. */
  project?: RoleName;
  group?: RoleName;
  /** Also granted on a group to a caller who reaches only something below it. The action must filter its results by reach. */
  fromBelow?: true;
  /** Changes nothing, so a confined job's password may take it outside the job's project. */
  readOnly?: true;
}

const READ = ['read_api', 'api'] as const;
const WRITE = ['api'] as const;

const BOTH_REGISTRY_SCOPES = ['write_registry', 'read_registry'] as const;

const READ_PACKAGES = ['read_package_registry', 'write_package_registry'] as const;

const INSTANCE_POLICY = {
  'package:read-anywhere': { personal: READ, deploy: READ_PACKAGES },
  /** Checks only that a token is valid. Another decision follows. */
  'token:authenticate': { personal: PERSONAL_SCOPES, deploy: DEPLOY_SCOPES },
  /** For an ID token that a trust rule has admitted. */
  'token:exchange': { personal: [], deploy: DEPLOY_SCOPES },
  /** Whoever holds an exchanged credential can end it. */
  'token:give-up': { personal: [], anybody: true },
  'registry:login': {
    personal: ['read_registry', 'write_registry', 'api'],
    deploy: ['read_registry', 'write_registry', 'read_virtual_registry'],
  },
  /** The catalogue shows only what `image:pull` allows. */
  'image:list': { personal: ['read_registry', 'api'], deploy: ['read_registry'] },
  'runner:authenticate': { personal: [], runnersOnly: true },
  /** For routes that name a runner by id. A second decision follows, on the runner's group or project. */
  'runner:address': { personal: WRITE },
  /** For routes that read runners across groups and projects. They show only what `runner:read` allows. */
  'runner:list': { personal: READ },
  'settings:read': { personal: READ, adminOnly: true },
  'settings:manage': { personal: WRITE, adminOnly: true },
  'delivery:read': { personal: READ, adminOnly: true },
  'delivery:manage': { personal: WRITE, adminOnly: true },
  'metrics:read': { personal: READ, adminOnly: true, internal: 'metrics' },
  /** A console-only node asks for work on a repository. It has checked its user's access itself. */
  'repository:delegate': { personal: [], adminOnly: true, internal: 'console' },
  'instance:read': { personal: READ },
  'user:read': { personal: READ },
  'user:read-credentials': { personal: READ, adminOnly: true },
  'user:manage': { personal: WRITE, adminOnly: true },
  'user:manage-sign-in': { personal: [] },
  'user:edit-profile': { personal: WRITE },
  'user:enrol': { personal: [], beforeEnrolment: true },
  'user:sign-out': { personal: [], beforeEnrolment: true },
  'namespace:list': { personal: READ },
  'namespace:create': { personal: WRITE },
  'namespace:list-held-paths': { personal: READ, adminOnly: true },
  'namespace:release-path': { personal: WRITE, adminOnly: true },
  'personal-token:read': { personal: READ },
  'personal-token:create': { personal: [] },
  'personal-token:revoke': { personal: WRITE },
  'personal-token:self': { personal: PERSONAL_SCOPES },
  'api:describe': { personal: [], anybody: true },
  'deploy-token:report-leak': { personal: [], anybody: true },
  'deploy-token:self': { personal: PERSONAL_SCOPES, deploy: DEPLOY_SCOPES },
  'notice:read': { personal: READ },
  'audit:read-all': { personal: READ, adminOnly: true },
  'deploy-token:read-all': { personal: READ, adminOnly: true },
  'deploy-token:manage-all': { personal: WRITE, adminOnly: true },
  'storage:read-all': { personal: READ, adminOnly: true },
  /** For a deleted group or project. A second decision follows, as for deleting it. */
  'namespace:restore': { personal: WRITE },
  /** Checks only that a person's credential is valid. Another decision follows. */
  'user:authenticate': { personal: PERSONAL_SCOPES },
} as const satisfies Record<string, InstanceRule>;

const NAMESPACE_POLICY = {
  'namespace:read': { personal: READ, project: 'guest', group: 'guest' },
  'namespace:update': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'namespace:delete': { personal: WRITE, project: 'owner', group: 'owner' },
  'group:add-subgroup': { personal: WRITE, group: 'maintainer' },
  'group:add-project': { personal: WRITE, group: 'developer' },
  'member:read': { personal: READ, project: 'guest', group: 'guest' },
  'member:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  /** Needs the role that manages every kind of credential there and below. */
  'member:read-credentials': { personal: READ, project: 'maintainer', group: 'owner' },
  'member:leave': { personal: WRITE, project: 'guest', group: 'guest' },
  'member:read-links': { personal: READ, group: 'owner' },
  /** Anybody can own a group, and its member list would tell them who is in whichever team they linked. */
  'member:link-groups': { personal: WRITE, group: 'owner', adminOnly: true },
  'member:unlink-groups': { personal: WRITE, group: 'owner' },
  'deploy-token:read': { personal: READ, project: 'maintainer', group: 'maintainer' },
  'deploy-token:create': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'deploy-token:revoke': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'deploy-token:change': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'deploy-token:watch': { personal: READ, project: 'maintainer', group: 'owner' },
  'deploy-token:set-lifetime': { personal: WRITE, group: 'owner' },
  'webhook:read': { personal: READ, project: 'maintainer', group: 'owner' },
  'webhook:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'access-policy:read': { personal: READ, group: 'maintainer' },
  'access-policy:preview': { personal: READ, group: 'owner' },
  'access-policy:manage': { personal: WRITE, group: 'owner' },
  'audit:read': { personal: READ, project: 'maintainer', group: 'owner' },
  'runner:read': { personal: READ, project: 'maintainer', group: 'maintainer' },
  'runner:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'variable:read': { personal: READ, project: 'maintainer', group: 'owner' },
  'variable:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'job:start': { personal: [], runnersOnly: true, project: 'owner' },
  /** A project's paths and addresses, for a job that has a deploy token and no runner. */
  'job:describe': { personal: READ, deploy: DEPLOY_SCOPES, readOnly: true, project: 'guest' },
  'mirror:read': { personal: READ, project: 'maintainer' },
  'mirror:manage': { personal: WRITE, project: 'maintainer' },
  'repository:browse': { personal: READ, project: 'reporter' },
  'repository:fetch': {
    personal: ['read_repository', 'write_repository', 'api'],
    deploy: ['read_repository', 'write_repository'],
    readOnly: true,
    project: 'reporter',
  },
  /** `refDenial` then decides on each ref. */
  'repository:push': {
    personal: ['write_repository', 'api'],
    deploy: ['write_repository'],
    project: 'developer',
  },
  'image:pull': {
    personal: ['read_registry', 'api'],
    deploy: ['read_registry'],
    readOnly: true,
    project: 'reporter',
  },
  /** The lists of images and versions, with who pushed each. */
  'image:browse': { personal: READ, project: 'reporter' },
  'image:push': {
    personal: [BOTH_REGISTRY_SCOPES, 'api'],
    deploy: [BOTH_REGISTRY_SCOPES],
    project: 'developer',
  },
  'image:delete': { personal: ['write_registry', 'api'], deploy: [], project: 'maintainer' },
  'proxy:pull': {
    personal: [BOTH_REGISTRY_SCOPES, 'api'],
    deploy: ['read_virtual_registry', BOTH_REGISTRY_SCOPES],
    groupTokensOnly: true,
    readOnly: true,
    group: 'guest',
  },
  'package:read': {
    personal: READ,
    deploy: READ_PACKAGES,
    project: 'reporter',
    group: 'reporter',
    fromBelow: true,
    readOnly: true,
  },
  'package:publish': { personal: WRITE, deploy: ['write_package_registry'], project: 'developer' },
  'package:withdraw': { personal: WRITE, deploy: ['write_package_registry'], project: 'maintainer' },
  'package:unpublish': { personal: WRITE, deploy: [], project: 'maintainer' },
  'package:browse': { personal: READ, project: 'reporter', group: 'reporter' },
  'package:delete': { personal: WRITE, project: 'maintainer', group: 'maintainer' },
  'package:list-names': { personal: READ, group: 'owner' },
  'package:hand-over': { personal: WRITE, group: 'owner' },
  'proxy:read': { personal: READ, group: 'guest' },
  'proxy:manage': { personal: WRITE, group: 'owner' },
  'storage:read': { personal: READ, project: 'maintainer', group: 'maintainer' },
  'storage:limit': { personal: WRITE, group: 'owner', adminOnly: true },
  'namespace:preview-transfer': { personal: READ, project: 'owner', group: 'owner' },
  'namespace:transfer': { personal: WRITE, project: 'owner', group: 'owner' },
  'group:preview-transfer': { personal: READ, group: 'maintainer' },
  'group:accept-transfer': { personal: WRITE, group: 'maintainer' },
  'release-policy:read': { personal: READ, project: 'developer', group: 'developer' },
  'release-policy:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'release-policy:lift': { personal: WRITE, project: 'owner', group: 'owner' },
  'protected-ref:read': { personal: READ, project: 'developer', group: 'developer' },
  /** Each rule also says who may change or remove it. */
  'protected-ref:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'retention:preview': { personal: READ, project: 'maintainer', group: 'owner' },
  'retention:manage': { personal: WRITE, project: 'maintainer', group: 'owner' },
  'trash:read': { personal: READ, project: 'maintainer' },
  'trash:restore': { personal: WRITE, project: 'maintainer' },
  /** Not whoever can delete, or one stolen token could undo the undo. */
  'trash:purge': { personal: WRITE, project: 'owner' },
  /** For the REST API, which takes no deploy token. `image:push` is decided too. */
  'image:retag': { personal: WRITE, project: 'developer' },
  'retention:run': { personal: WRITE, project: 'maintainer' },
} as const satisfies Record<string, NamespaceRule>;

export type InstanceAction = keyof typeof INSTANCE_POLICY;
export type NamespaceAction = keyof typeof NAMESPACE_POLICY;
export type Action = InstanceAction | NamespaceAction;

/** What an action is about: the part before its colon. */
export type Subject<Of extends Action = Action> = Of extends `${infer Name}:${string}` ? Name : never;

export function subjectOf(action: Action): Subject {
  return action.slice(0, action.indexOf(':')) as Subject;
}

export const POLICY: Readonly<Record<Action, InstanceRule & NamespaceRule>> = {
  ...INSTANCE_POLICY,
  ...NAMESPACE_POLICY,
};

export function isNamespaceAction(action: Action): action is NamespaceAction {
  return action in NAMESPACE_POLICY;
}

export function lowestRoleFor(action: NamespaceAction, kind: 'group' | 'project'): RoleName {
  return POLICY[action][kind] ?? 'owner';
}
