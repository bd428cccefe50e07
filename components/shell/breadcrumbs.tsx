import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { homePath } from '@/core/namespaces/urls';
import { Link } from '../ui/link';
import { globalSections, placeSections, type ShellContext } from './navigation';

interface Crumb {
  label: string;
  href?: string;
}

export function Breadcrumbs({ user, place, current }: ShellContext): ReactNode {
  const t = useTranslations();
  const sections = place ? placeSections(place) : globalSections(user);
  const section = sections.find(({ items }) => items.some(({ key }) => key === current))?.title;
  const crumbs: Crumb[] = [
    ...(place?.ancestors ?? []).map(({ name, fullPath, visible }) => ({
      label: name,
      href: visible ? homePath({ kind: 'group', fullPath }) : undefined,
    })),
    ...(place ? [{ label: place.namespace.name, href: homePath(place.namespace) }] : []),
    ...(section ? [{ label: t(`nav.${section}`) }] : []),
    ...(current === 'overview' ? [] : [{ label: t(`nav.${current}`) }]),
  ];

  return (
    <nav aria-label={t('shell.breadcrumbs')} className="min-w-0 grow py-2">
      <ol className="flex flex-wrap items-center gap-x-2 text-[13px]/6 text-muted">
        {crumbs.map(({ label, href }, index) => {
          const last = index === crumbs.length - 1;
          return (
            <li
              key={index}
              className="flex max-w-48 gap-2 not-last:after:text-line-strong not-last:after:content-['/'_/_'']"
            >
              {href && !last ? (
                <Link href={href} className="min-w-6 truncate rounded-sm hover:text-ink hover:underline">
                  {label}
                </Link>
              ) : (
                <span
                  aria-current={last ? 'page' : undefined}
                  className="truncate aria-[current]:font-medium aria-[current]:text-ink"
                >
                  {label}
                </span>
              )}
            </li>
          );
        })}
      </ol>
    </nav>
  );
}
