'use client';

import { clsx } from 'clsx';
import { ChevronRight } from 'lucide-react';
import { useParams } from 'next/navigation';
import { Collapsible } from 'radix-ui';
import { useEffect, useState, type ReactNode } from 'react';
import { IsWanted } from './on-demand';

interface SettingsSectionProps {
  /** The section opens when the URL's fragment is this. */
  anchor: string;
  title: string;
  description: ReactNode;
  startsOpen?: boolean;
  children: ReactNode;
}

export function SettingsSection({
  anchor,
  title,
  description,
  startsOpen = false,
  children,
}: SettingsSectionProps): ReactNode {
  const [open, setOpen] = useState(startsOpen);
  // The server does not see the fragment, so CSS `:target` opens the section until this script has read it.
  const [hasLooked, setHasLooked] = useState(false);
  // A link to a fragment of this page fires no hashchange, but Next.js renews the params.
  const params = useParams();

  useEffect(() => {
    const openIfNamed = (): void => {
      if (location.hash === `#${anchor}`) setOpen(true);
      setHasLooked(true);
    };
    openIfNamed();
    window.addEventListener('hashchange', openIfNamed);
    return () => window.removeEventListener('hashchange', openIfNamed);
  }, [anchor, params]);

  return (
    <Collapsible.Root asChild open={open} onOpenChange={setOpen}>
      <section
        id={anchor}
        aria-labelledby={`${anchor}-title`}
        className="group/section scroll-mt-48 border-t pt-6 outline-none"
      >
        <h2 id={`${anchor}-title`} className="text-base font-semibold">
          <Collapsible.Trigger className="group flex w-full items-center gap-2.5 rounded-md text-left">
            <span className="grid size-6 shrink-0 place-items-center rounded-md border border-line-strong text-muted group-hover:bg-hover">
              <ChevronRight className="size-4 group-data-[state=open]:rotate-90 motion-safe:transition-transform" />
            </span>
            {title}
          </Collapsible.Trigger>
        </h2>
        <p className="mt-1 pl-8.5 text-muted">{description}</p>
        {/* Kept mounted, so that collapsing loses nothing that was typed. */}
        <Collapsible.Content
          forceMount
          className={clsx(
            'mt-5 space-y-4 data-[state=closed]:hidden',
            !hasLooked && 'group-target/section:block!',
          )}
        >
          <IsWanted value={open}>{children}</IsWanted>
        </Collapsible.Content>
      </section>
    </Collapsible.Root>
  );
}
