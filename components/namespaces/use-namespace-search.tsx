import { useQuery } from '@tanstack/react-query';
import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import type { ActionResult } from '@/app/actions/result';
import type { Page } from '@/core/input/paging';
import type { NamespaceView } from '@/core/namespaces/view';
import { callAction } from '../forms/call-action';
import { FailureText } from '../forms/failure-notice';
import { Avatar } from '../ui/avatar';
import type { Choice } from '../ui/command';

const TYPING_PAUSE_MS = 120;

interface NamespaceSearch {
  search: string;
  setSearch: (search: string) => void;
  choices: Choice[];
  status: ReactNode;
  nothingFound: boolean;
}

/** Searches as the user types. Results of an earlier text are never shown, so Enter cannot pick a stale one. */
export function useNamespaceSearch(
  key: string,
  action: (search: string) => Promise<ActionResult<Page<NamespaceView>>>,
  onSelect: (namespace: NamespaceView) => void,
): NamespaceSearch {
  const t = useTranslations('search');
  const [search, setSearch] = useState('');
  const text = search.trim();
  const { data, error } = useQuery({
    queryKey: ['namespace-search', key, text],
    gcTime: 0,
    queryFn: async ({ signal }) => {
      if (text) await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
      signal.throwIfAborted();
      return callAction(action(text));
    },
  });

  function status(): ReactNode {
    if (error) return <FailureText error={error} />;
    if (!data) return t('searching');
    return data.total > data.items.length && t('more', { count: data.total - data.items.length });
  }

  const choices = (data?.items ?? []).map((namespace) => ({
    id: `namespace-${namespace.id}`,
    icon: <Avatar id={namespace.id} name={namespace.name} size="sm" />,
    label: namespace.name,
    detail: namespace.fullPath,
    onSelect: () => onSelect(namespace),
  }));
  return { search, setSearch, choices, status: status(), nothingFound: data?.total === 0 };
}
