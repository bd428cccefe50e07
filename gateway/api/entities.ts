import { artifactText, type Artifact } from '@/core/access/artifact';
import type { Attribution } from '@/core/audit/attribution';
import { cloneUrl, homePath } from '@/core/namespace-tree/urls';
import type { NamespaceView, NamespaceWithParent } from '@/core/namespaces/view';
import type { DeployTokenView, InheritedTokenView, TokenWithNamespace } from '@/core/deploy-tokens/view';
import type { UserView } from '@/core/users/view';
import { config } from '@/platform/config/config';
import { GROUP_SETTINGS, PROJECT_SETTINGS, USER_SETTINGS } from './fixed-settings';

export function presentUserBasics(user: UserView): object {
  return {
    id: user.id,
    username: user.username,
    name: user.name,
    state: user.blocked ? 'blocked' : 'active',
    avatar_url: null,
    web_url: `${config().consoleUrl}/${user.username}`,
  };
}

export function presentUser(user: UserView): object {
  return {
    ...presentUserBasics(user),
    created_at: user.createdAt,
    bot: false,
    ...USER_SETTINGS,
    ...(user.private && {
      email: user.private.email,
      unconfirmed_email: user.private.unconfirmedEmail,
      is_admin: user.private.isAdmin,
      two_factor_enabled: user.private.hasSecondFactor,
    }),
  };
}

function presentBasics(namespace: NamespaceView): object {
  return {
    id: namespace.id,
    name: namespace.name,
    path: namespace.path,
    avatar_url: null,
    web_url: config().consoleUrl + homePath(namespace),
  };
}

/** What GitLab calls a namespace: the place that holds a project, which here is always a group. */
export function presentAsNamespace(group: NamespaceView): object {
  return { ...presentBasics(group), kind: 'group', full_path: group.fullPath, parent_id: group.parentId };
}

export function presentNamespace(namespace: NamespaceWithParent): object {
  const { fullName, fullPath, parent } = namespace;
  const shared = {
    ...presentBasics(namespace),
    description: namespace.description,
    visibility: 'private',
    created_at: namespace.createdAt,
    shared_with_groups: [],
  };
  if (namespace.kind === 'group') {
    return {
      ...shared,
      full_name: fullName,
      full_path: fullPath,
      parent_id: namespace.parentId,
      storage_limit_bytes: namespace.storageLimitBytes,
      ...GROUP_SETTINGS,
    };
  }
  return {
    ...shared,
    name_with_namespace: fullName,
    path_with_namespace: fullPath,
    default_branch: namespace.defaultBranch,
    external_authorization_classification_label: namespace.classificationLabel,
    empty_repo: namespace.defaultBranch === null,
    http_url_to_repo: cloneUrl(config().url, fullPath),
    ssh_url_to_repo: null,
    namespace: parent && presentAsNamespace(parent),
    import_status: 'none',
    // No later time is recorded, and Terraform's list of projects crashes without one.
    last_activity_at: namespace.createdAt,
    ...PROJECT_SETTINGS,
  };
}

export function presentAttribution({ createdBy, secretSeenBy }: Attribution): object {
  return { created_by: createdBy, secret_seen_by: secretSeenBy };
}

function presentGitLabFields(token: Omit<InheritedTokenView, 'namespace'>): object {
  const { id, name, username, expiresAt, scopes, revoked, expired } = token;
  return { id, name, username, expires_at: expiresAt, scopes, revoked, expired };
}

export function presentDeployToken(token: DeployTokenView): object {
  return {
    ...presentGitLabFields(token),
    description: token.description,
    disabled: token.disabled,
    allowed_ips: token.allowedIps,
    keyless: token.keyless,
    project_ids: token.projectIds,
    name_patterns: token.namePatterns,
    push_refs: token.pushRefs,
    created_at: token.createdAt,
    last_used_at: token.lastUsedAt,
    last_used_ip: token.lastUsedIp,
    rotated_at: token.rotatedAt,
    overlap_ends_at: token.overlapEndsAt,
    leaked_at: token.leakedAt,
    blocks_ci_fallback: token.blocksCiFallback,
    deleted_at: token.deletedAt,
    ...presentAttribution(token),
  };
}

export function presentNamespaceOf({ namespace }: Pick<TokenWithNamespace, 'namespace'>): object | null {
  return namespace && { id: namespace.id, type: namespace.kind, full_path: namespace.fullPath };
}

export function presentTokenWithNamespace(token: TokenWithNamespace): object {
  return { ...presentDeployToken(token), holder: presentNamespaceOf(token) };
}

export function presentInheritedToken(token: InheritedTokenView): object {
  return {
    ...presentGitLabFields(token),
    disabled: token.disabled,
    created_at: token.createdAt,
    last_used_at: token.lastUsedAt,
    rotated_at: token.rotatedAt,
    overlap_ends_at: token.overlapEndsAt,
    holder: presentNamespaceOf(token),
  };
}

export function presentArtifact(artifact: Artifact | null): object {
  return { artifact: artifact && artifactText(artifact), artifact_type: artifact?.type ?? null };
}
