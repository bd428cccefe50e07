'use client';

import { SearchX } from 'lucide-react';
import { useTranslations } from 'next-intl';
import { useEffect, useRef, type ReactNode } from 'react';
import { pageCount } from '@/core/input/page-count';
import { Button } from './button';
import { Card, CardHeader } from './card';
import { EmptyState } from './empty-state';
import { ListFilter } from './list-filter';
import { useNavigation } from './navigation';
import { Pagination, type PaginationProps } from './pagination';
import { useChangeQuery, withQuery } from './use-change-query';

export interface ListCardProps {
  title: string;
  page: PaginationProps['page'];
  /** Without it, the list has no filter. */
  search?: string;
  searchLabel?: string;
  /** Further filters, below the header. */
  toolbar?: ReactNode;
  empty?: ReactNode;
  /** The query parameter for the page number, where a page has several lists. */
  pageParam?: string;
  actions?: ReactNode;
  level?: 'h2' | 'h3';
  children: ReactNode;
}

/** A list that the server renders, with its filter and page number in the URL. */
export function ListCard(props: ListCardProps): ReactNode {
  const {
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
  } = props;
  const t = useTranslations('common');
  const { replace } = useNavigation();
  const changeQuery = useChangeQuery();
  const card = useRef<HTMLDivElement>(null);
  const filter = (text: string): void => changeQuery({ search: text, [pageParam]: '' });
  const lastPage = pageCount(page);
  const isPastEnd = page.page > lastPage;

  // Deleting the only row of the last page leaves that page empty.
  useEffect(() => {
    if (isPastEnd) void replace(withQuery({ [pageParam]: String(lastPage) }), { scroll: false });
  }, [isPastEnd, lastPage, pageParam, replace]);

  function clearFilter(): void {
    card.current?.querySelector('input')?.focus();
    filter('');
  }

  function content(): ReactNode {
    if (page.total > 0) return children;
    if (!search) return empty;
    return (
      <EmptyState icon={SearchX} title={t('noMatches')}>
        <Button onClick={clearFilter}>{t('clearFilter')}</Button>
      </EmptyState>
    );
  }

  if (page.total === 0 && !search && !actions && !toolbar) return <Card>{empty}</Card>;
  return (
    <Card ref={card}>
      <CardHeader
        level={level}
        title={title}
        count={t(page.isOpenEnded ? 'countOver' : 'count', { count: page.total })}
      >
        {search !== undefined && (
          <ListFilter label={searchLabel ?? t('filter')} search={search} onSearch={filter} />
        )}
        {actions}
      </CardHeader>
      {toolbar}
      {content()}
      <Pagination page={page} onChange={(number) => changeQuery({ [pageParam]: String(number) })} />
    </Card>
  );
}
