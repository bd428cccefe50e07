'use client';

import { clsx } from 'clsx';
import { Menu } from 'lucide-react';
import { useTranslations } from 'next-intl';
import { useLayoutEffect, useState, type ReactNode } from 'react';
import { FailingMailBanner } from '../deliveries/alerts';
import { Button } from '../ui/button';
import { Modal, ModalTitle } from '../ui/dialog';
import { Breadcrumbs } from './breadcrumbs';
import type { ShellContext } from './navigation';
import { Preferences } from './preferences';
// Not on demand: people type straight after the shortcut, and those keys would be lost.
import { SearchDialog } from './search-dialog';
import { Sidebar } from './sidebar';

function isSearchShortcut(event: KeyboardEvent): boolean {
  // Leaving the page from under a dialog could lose a secret that is shown only once.
  if (document.querySelector('[role=dialog], [role=alertdialog]')) return false;
  if (event.ctrlKey || event.metaKey) return event.code === 'KeyK';
  return (
    event.key === '/' && !(event.target instanceof Element && event.target.closest('input, textarea, select'))
  );
}

export function Shell({
  narrow,
  children,
  ...shell
}: ShellContext & { narrow?: boolean; children: ReactNode }): ReactNode {
  const t = useTranslations('shell');
  const [overlay, setOverlay] = useState<'search' | 'drawer'>();
  const close = (): void => setOverlay(undefined);
  const sidebar = <Sidebar {...shell} onSearch={() => setOverlay('search')} />;

  useLayoutEffect(() => {
    function onKeyDown(event: KeyboardEvent): void {
      if (!isSearchShortcut(event)) return;
      event.preventDefault();
      setOverlay('search');
    }
    document.addEventListener('keydown', onKeyDown);
    return () => document.removeEventListener('keydown', onKeyDown);
  }, []);

  return (
    <div className="lg:pl-62">
      <a
        href="#content"
        className="fixed top-2 left-2 z-50 rounded-lg bg-accent px-3 py-2 font-medium text-on-accent not-focus:sr-only"
      >
        {t('skip')}
      </a>
      <aside className="fixed inset-y-0 left-0 w-62 border-r max-lg:hidden">{sidebar}</aside>
      <header className="flex h-14 items-center gap-2 border-b px-2 lg:pr-4 lg:pl-8">
        <Button
          variant="ghost"
          size="icon"
          aria-label={t('openMenu')}
          onClick={() => setOverlay('drawer')}
          className="lg:hidden"
        >
          <Menu />
        </Button>
        <Breadcrumbs {...shell} />
        <Preferences signedIn />
      </header>
      <main
        id="content"
        tabIndex={-1}
        className={clsx(
          'mx-auto max-w-6xl space-y-6 px-4 py-6 outline-none sm:px-8 sm:py-8',
          narrow && '*:max-w-2xl',
        )}
      >
        {shell.current !== 'deliveries' && <FailingMailBanner />}
        {children}
      </main>
      {overlay === 'search' && <SearchDialog {...shell} onClose={close} />}
      {overlay === 'drawer' && (
        <Modal
          onDismiss={close}
          onClick={(event) => event.target instanceof Element && event.target.closest('a') && close()}
          aria-describedby={undefined}
          className="h-full w-72 max-w-[85vw] shadow-2xl outline-none"
        >
          <ModalTitle className="sr-only">{t('navigation')}</ModalTitle>
          {sidebar}
        </Modal>
      )}
    </div>
  );
}
