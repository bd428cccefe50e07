'use client';

import { Search } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { MAX_NAME_LENGTH } from '@/core/input/name-length';
import { Input } from './input';

interface ListFilterProps {
  label: string;
  search: string;
  onSearch: (search: string) => void;
}

export function ListFilter({ label, search, onSearch }: ListFilterProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const shown = useRef(search);

  // Follow changes made by Back and "Clear filter", unless the user has typed since the last search.
  useEffect(() => {
    if (input.current?.value.trim() === shown.current) input.current.value = search;
    shown.current = search;
  }, [search]);

  return (
    <form
      role="search"
      className="relative w-full sm:w-64"
      onSubmit={(event) => {
        event.preventDefault();
        onSearch(input.current?.value.trim() ?? '');
      }}
    >
      <Search className="pointer-events-none absolute top-2.5 left-2.5 size-4 text-muted" />
      <Input
        ref={input}
        type="search"
        name="search"
        aria-label={label}
        placeholder={label}
        defaultValue={search}
        maxLength={MAX_NAME_LENGTH}
        onChange={(event) => search && !event.target.value && onSearch('')}
        className="pl-8.5"
      />
    </form>
  );
}
