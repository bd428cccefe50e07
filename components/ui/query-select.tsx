'use client';

import { useRouter, useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { Select } from './input';

/** Goes to this page with some of its query changed. An empty value is left out. */
export function useChangeQuery(): (changes: Record<string, string>, scroll?: boolean) => void {
  const router = useRouter();
  return (changes, scroll = true) => {
    const query = { ...Object.fromEntries(new URLSearchParams(location.search)), ...changes };
    const given = Object.entries(query).filter(([, value]) => value);
    router.push(`${location.pathname}?${new URLSearchParams(given).toString()}`, { scroll });
  };
}

/** A list's filter, kept in the URL. */
export function QuerySelect({
  name,
  label,
  options,
}: {
  name: string;
  label: string;
  options: [value: string, label: string][];
}): ReactNode {
  const change = useChangeQuery();
  const current = useSearchParams().get(name) ?? options[0]?.[0];
  return (
    <Select
      aria-label={label}
      value={current}
      onChange={(event) => change({ [name]: event.target.value, page: '' }, false)}
    >
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </Select>
  );
}
