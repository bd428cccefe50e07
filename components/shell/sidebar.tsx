'use client';

import { LogOut, Search } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { signOutAction } from '@/app/actions/users';
import { FailingBadge } from '../deliveries/alerts';
import { callAction, failureIn } from '../forms/call-action';
import { Avatar } from '../ui/avatar';
import { Button } from '../ui/button';
import { Link } from '../ui/link';
import { Brand } from './brand';
import {
  globalSections,
  namespaceSections,
  type NavKey,
  type NavSection,
  type ShellContext,
} from './navigation';

function unlessSignedOut(error: unknown): void {
  if (failureIn(error)?.type !== 'denied') throw error;
}

function Section({ section, current }: { section: NavSection; current: NavKey }): ReactNode {
  const t = useTranslations('nav');
  const title = section.title && t(section.title);
  return (
    <div>
      {title && <p className="px-2.5 pb-1.5 text-xs font-medium text-muted">{title}</p>}
      <ul aria-label={title} className="space-y-0.5">
        {section.items.map(({ key, href, icon: Icon }) => (
          <li key={key}>
            <Link
              href={href}
              aria-current={key === current ? 'page' : undefined}
              className="group flex h-8.5 items-center gap-2.5 rounded-lg px-2.5 hover:bg-hover aria-[current]:bg-accent-soft aria-[current]:font-medium aria-[current]:text-accent"
            >
              <Icon className="size-4 text-muted group-aria-[current]:text-accent" />
              {t(key)}
              {key === 'deliveries' && <FailingBadge />}
            </Link>
          </li>
        ))}
      </ul>
    </div>
  );
}

export function Sidebar({
  user,
  context,
  current,
  onSearch,
}: ShellContext & { onSearch: () => void }): ReactNode {
  const t = useTranslations();

  function leave(): void {
    // A full load, so that nothing of this user stays in memory.
    callAction(signOutAction())
      .catch(unlessSignedOut)
      .then(() => import('next-auth/react'))
      .then(({ signOut }) => signOut({ redirect: false }))
      .then(
        () => location.assign('/users/sign_in'),
        () => toast.error(t('failures.offline')),
      );
  }

  return (
    <div className="flex h-full flex-col bg-canvas">
      <div className="flex h-14 shrink-0 items-center px-5">
        <Brand />
      </div>
      <button
        type="button"
        onClick={onSearch}
        aria-keyshortcuts="/ Control+K Meta+K"
        className="mx-3 flex h-9 shrink-0 items-center gap-2 rounded-lg border border-line-strong bg-surface px-2.5 text-muted shadow-xs hover:text-ink"
      >
        <Search className="size-4" />
        {t('search.open')}
        <kbd aria-hidden className="ml-auto rounded border px-1.5 font-mono text-xs max-lg:hidden">
          /
        </kbd>
      </button>
      <nav aria-label={t('shell.navigation')} className="grow space-y-5 overflow-y-auto p-3 pt-4">
        {context && (
          <div className="space-y-3 border-b pb-4">
            <p className="flex items-center gap-2 px-1.5 font-semibold">
              <Avatar id={context.namespace.id} name={context.namespace.name} size="sm" />
              <span className="truncate">{context.namespace.name}</span>
            </p>
            {namespaceSections(context).map((section) => (
              <Section key={section.title ?? ''} section={section} current={current} />
            ))}
          </div>
        )}
        {globalSections(user).map((section) => (
          <Section key={section.title} section={section} current={current} />
        ))}
      </nav>
      <div className="flex items-center gap-2.5 border-t p-3 pl-4">
        <Avatar id={user.id} name={user.name} round />
        <p className="min-w-0 grow leading-tight">
          <span className="block truncate font-medium">{user.name}</span>
          <span className="block truncate text-xs text-muted">@{user.username}</span>
        </p>
        <Button
          variant="ghost"
          size="icon"
          aria-label={t('shell.signOut')}
          title={t('shell.signOut')}
          onClick={leave}
        >
          <LogOut />
        </Button>
      </div>
    </div>
  );
}
