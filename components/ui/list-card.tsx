'use client';

import { Search, SearchX } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { MAX_NAME_LENGTH } from '@/core/input/fields';
import { Card, CardHeader } from './card';
import { EmptyState } from './empty-state';
import { Input } from './input';
import { Pagination, type PaginationProps } from './pagination';
import { useChangeQuery } from './query-select';

interface ListCardProps {
  title: string;
  page: PaginationProps['page'];
  /** Without it, the list has no filter. */
  search?: string;
  searchLabel?: string;
  /** Further filters, below the header. */
  toolbar?: ReactNode;
  empty?: ReactNode;
  /** Its name in the URL, where a page has several lists. */
  pageParam?: string;
  actions?: ReactNode;
  level?: 'h2' | 'h3';
  children: ReactNode;
}

/** A list that the server renders, with its filter and page number in the URL. */
export function ListCard({
  title,
  page,
  search,
  searchLabel,
  toolbar,
  empty,
  pageParam = 'page',
  actions,
  level,
  children,
}: ListCardProps): ReactNode {
  const t = useTranslations('common');
  const show = useChangeQuery();
  const label = searchLabel ?? t('filter');
  if (page.total === 0 && !search && empty) return <Card>{empty}</Card>;
  return (
    <Card>
      <CardHeader
        level={level}
        title={title}
        count={t(page.isOpenEnded ? 'countOver' : 'count', { count: page.total })}
      >
        {search !== undefined && (
          <form
            role="search"
            className="relative w-full sm:w-64"
            onSubmit={(event) => {
              event.preventDefault();
              show({
                search: event.currentTarget.querySelector('input')?.value.trim() ?? '',
                [pageParam]: '',
              });
            }}
          >
            <Search className="pointer-events-none absolute top-2.5 left-2.5 size-4 text-muted" />
            <Input
              type="search"
              name="search"
              aria-label={label}
              placeholder={label}
              defaultValue={search}
              maxLength={MAX_NAME_LENGTH}
              onChange={(event) => search && !event.target.value && show({ search: '', [pageParam]: '' })}
              className="pl-8.5"
            />
          </form>
        )}
        {actions}
      </CardHeader>
      {toolbar}
      {page.total === 0 && search ? <EmptyState icon={SearchX} title={t('noMatches')} /> : children}
      <Pagination page={page} onChange={(number) => show({ [pageParam]: String(number) })} />
    </Card>
  );
}
