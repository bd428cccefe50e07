import { keepPreviousData, useQuery, useQueryClient, type UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';
import type { ActionResult } from '@/app/actions/result';
import { pageCount, type Page } from '@/core/input/paging';
import { callAction } from '../forms/call-action';
import type { ListedToken } from './columns';

export interface TokenList {
  query: UseQueryResult<Page<ListedToken>>;
  setPage: (page: number) => void;
  refresh: () => Promise<void>;
}

export function useTokenList(
  key: (string | number)[],
  action: (page: number) => Promise<ActionResult<Page<ListedToken>>>,
): TokenList {
  const client = useQueryClient();
  const [page, setPage] = useState(1);
  const query = useQuery({
    queryKey: [...key, page],
    queryFn: () => callAction(action(page)),
    placeholderData: keepPreviousData,
    // A page that is left must not come back from the cache with a token that was revoked since.
    gcTime: 0,
  });
  // Revoking the only token of the last page leaves that page empty.
  if (query.data && page > pageCount(query.data)) setPage(pageCount(query.data));
  return { query, setPage, refresh: () => client.invalidateQueries({ queryKey: key }) };
}
