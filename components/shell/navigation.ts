import {
  ArchiveRestore,
  Bell,
  Boxes,
  CloudDownload,
  Container,
  FolderGit2,
  GitBranch,
  HardDrive,
  House,
  KeyRound,
  ListChecks,
  Lock,
  Package,
  ScrollText,
  Send,
  Settings2,
  ShieldCheck,
  Signpost,
  Smartphone,
  Trash2,
  UserCog,
  UserRound,
  Users,
  Webhook,
  Workflow,
  type LucideIcon,
} from 'lucide-react';
import type { UserIdentity } from '@/core/access/caller';
import type { NamespaceContext } from '@/core/namespaces/get';
import {
  auditPath,
  dashboardPath,
  DELETED_PATH,
  deployTokensPath,
  homePath,
  inventoryPath,
  membersPath,
  NOTICES_PATH,
  packagesPath,
  proxyPath,
  registryPath,
  settingsPath,
  storagePath,
  trashPath,
  webhooksPath,
} from '@/core/namespace-tree/urls';
import { DELIVERIES_PATH } from '@/core/outbox/urls';
import { SECOND_FACTOR_PATH } from '@/core/second-factor/urls';
import type en from '@/messages/en.json';

export type NavKey = keyof typeof en.nav;

export interface NavItem {
  key: NavKey;
  href: string;
  icon: LucideIcon;
}

export interface NavSection {
  title?: NavKey;
  items: NavItem[];
}

function withItems(sections: { title?: NavKey; items: (NavItem | false)[] }[]): NavSection[] {
  return sections
    .map(({ title, items }) => ({ title, items: items.filter((item) => item !== false) }))
    .filter(({ items }) => items.length > 0);
}

/** Only the pages that the user's role can use. */
export function namespaceSections({ namespace, allowed }: NamespaceContext): NavSection[] {
  return withItems([
    {
      items: [
        { key: 'overview', href: homePath(namespace), icon: House },
        allowed.includes('image:pull') && {
          key: 'containerRegistry',
          href: registryPath(namespace),
          icon: Container,
        },
        allowed.includes('package:browse') && {
          key: 'packageRegistry',
          href: packagesPath(namespace),
          icon: Package,
        },
        allowed.includes('proxy:read') && {
          key: 'dependencyProxy',
          href: proxyPath(namespace),
          icon: CloudDownload,
        },
        namespace.kind === 'group' &&
          allowed.includes('deploy-token:read') && {
            key: 'inventory',
            href: inventoryPath(namespace),
            icon: ListChecks,
          },
        allowed.includes('audit:read') && { key: 'auditLog', href: auditPath(namespace), icon: ScrollText },
        { key: 'members', href: membersPath(namespace), icon: Users },
        allowed.includes('trash:read') && { key: 'trash', href: trashPath(namespace), icon: Trash2 },
      ],
    },
    {
      title: 'settings',
      items: [
        allowed.includes('namespace:update') && {
          key: 'general',
          href: settingsPath(namespace, 'general'),
          icon: Settings2,
        },
        allowed.includes('deploy-token:read') && {
          key: 'repository',
          href: deployTokensPath(namespace),
          icon: GitBranch,
        },
        allowed.includes('retention:manage') && {
          key: 'packagesAndRegistries',
          href: settingsPath(namespace, 'packages_and_registries'),
          icon: ArchiveRestore,
        },
        allowed.includes('runner:read') && {
          key: 'ciCd',
          href: settingsPath(namespace, 'ci_cd'),
          icon: Workflow,
        },
        allowed.includes('webhook:manage') && {
          key: 'webhooks',
          href: webhooksPath(namespace),
          icon: Webhook,
        },
        allowed.includes('storage:read') && { key: 'storage', href: storagePath(namespace), icon: HardDrive },
      ],
    },
  ]);
}

export function globalSections(user: UserIdentity): NavSection[] {
  return withItems([
    {
      title: 'yourWork',
      items: [
        { key: 'projects', href: dashboardPath('project'), icon: FolderGit2 },
        { key: 'groups', href: dashboardPath('group'), icon: Boxes },
        { key: 'notices', href: NOTICES_PATH, icon: Bell },
        { key: 'deleted', href: DELETED_PATH, icon: Trash2 },
      ],
    },
    {
      title: 'account',
      items: [
        { key: 'profile', href: '/-/user_settings/profile', icon: UserRound },
        { key: 'personalTokens', href: '/-/user_settings/personal_access_tokens', icon: KeyRound },
        { key: 'password', href: '/-/user_settings/password', icon: Lock },
        { key: 'secondFactor', href: SECOND_FACTOR_PATH, icon: Smartphone },
      ],
    },
    {
      title: 'admin',
      items: [
        user.isAdmin && { key: 'users', href: '/admin/users', icon: UserCog },
        user.isAdmin && { key: 'allTokens', href: '/admin/deploy_tokens', icon: ListChecks },
        user.isAdmin && { key: 'allStorage', href: '/admin/storage', icon: HardDrive },
        user.isAdmin && { key: 'heldPaths', href: '/admin/held_paths', icon: Signpost },
        user.isAdmin && { key: 'deliveries', href: DELIVERIES_PATH, icon: Send },
        user.isAdmin && { key: 'allEvents', href: '/admin/audit_events', icon: ScrollText },
        user.isAdmin && {
          key: 'instanceSettings',
          href: '/admin/application_settings/general',
          icon: Settings2,
        },
        user.isAdmin && {
          key: 'externalAuthorization',
          href: '/admin/application_settings',
          icon: ShieldCheck,
        },
      ],
    },
  ]);
}

export interface ShellContext {
  user: UserIdentity;
  /** The group or project that the page belongs to. */
  context?: NamespaceContext;
  current: NavKey;
}
