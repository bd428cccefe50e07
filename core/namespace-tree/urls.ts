import type { NamespaceKind } from './ref';

export interface Located {
  kind: NamespaceKind;
  fullPath: string;
}

/** The console's page for a group or project, at GitLab's URL. */
export function homePath({ kind, fullPath }: Located): string {
  return kind === 'group' ? `/groups/${fullPath}` : `/${fullPath}`;
}

export function dashboardPath(kind: NamespaceKind): string {
  return kind === 'group' ? '/dashboard/groups' : '/';
}

export function membersPath(namespace: Located): string {
  return `${homePath(namespace)}/-/${namespace.kind}_members`;
}

export function settingsPath(
  namespace: Located,
  page: 'general' | 'repository' | 'ci_cd' | 'packages_and_registries',
): string {
  return `${homePath(namespace)}/-/settings/${page}`;
}

export function deployTokensPath(namespace: Located): string {
  return `${settingsPath(namespace, 'repository')}#js-deploy-tokens`;
}

export function runnersPath(namespace: Located): string {
  return `${settingsPath(namespace, 'ci_cd')}#js-runners-settings`;
}

export function cloneUrl(instanceUrl: string, projectPath: string): string {
  return `${instanceUrl}/${projectPath}.git`;
}

export function registryPath(project: Located): string {
  return `${homePath(project)}/-/container_registry`;
}

export function proxyPath(group: Located): string {
  return `${homePath(group)}/-/dependency_proxy`;
}

export function packagesPath(namespace: Located): string {
  return `${homePath(namespace)}/-/packages`;
}

export function packageNamesPath(group: Located): string {
  return `${homePath(group)}/-/package_names`;
}

export function tokenPath(namespace: Located, tokenId: number): string {
  return `${homePath(namespace)}/-/deploy_tokens/${tokenId}`;
}

export function exposurePath(namespace: Located, tokenId: number): string {
  return `${tokenPath(namespace, tokenId)}/exposure`;
}

export function inventoryPath(group: Located): string {
  return `${homePath(group)}/-/deploy_tokens`;
}

export function webhooksPath(namespace: Located): string {
  return `${homePath(namespace)}/-/hooks`;
}

export function auditPath(namespace: Located): string {
  return `${homePath(namespace)}/-/audit_events`;
}

export function storagePath(namespace: Located): string {
  return `${homePath(namespace)}/-/usage_quotas`;
}

export function trashPath(project: Located): string {
  return `${homePath(project)}/-/trash`;
}

export const DELETED_PATH = '/dashboard/deleted';

export const PERSONAL_TOKENS_PATH = '/-/user_settings/personal_access_tokens';

export const NOTICES_PATH = '/dashboard/notices';
