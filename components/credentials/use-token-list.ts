import { keepPreviousData, useQuery, useQueryClient, type UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';
import type { ActionResult } from '@/app/actions/result';
import type { Page } from '@/core/input/paging';
import { pageCount } from '@/core/input/page-count';
import { callAction } from '../forms/call-action';
import type { ListedToken } from './columns';

export interface TokenList {
  query: UseQueryResult<Page<ListedToken>>;
  setPage: (page: number) => void;
  refresh: () => Promise<void>;
}

interface TokenListOptions {
  /** What the server rendered the page with. */
  firstPage?: Page<ListedToken>;
  enabled?: boolean;
}

export function useTokenList(
  key: (string | number)[],
  action: (page: number) => Promise<ActionResult<Page<ListedToken>>>,
  { firstPage, enabled }: TokenListOptions,
): TokenList {
  const client = useQueryClient();
  const [page, setPage] = useState(1);
  const [hasPaged, setHasPaged] = useState(false);
  if (page > 1 && !hasPaged) setHasPaged(true);
  const query = useQuery({
    queryKey: [...key, page],
    enabled,
    queryFn: () => callAction(action(page)),
    // Refetched at once, since Back may have restored a stale page from the browser's cache.
    initialData: page === 1 && !hasPaged ? firstPage : undefined,
    placeholderData: keepPreviousData,
    // No caching, or a page could come back showing a token that has since been revoked.
    gcTime: 0,
  });
  // Revoking the only token of the last page leaves that page empty.
  if (query.data && page > pageCount(query.data)) setPage(pageCount(query.data));
  return { query, setPage, refresh: () => client.invalidateQueries({ queryKey: key }) };
}
