'use client';

import { useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { Select } from './input';
import { useChangeQuery } from './use-change-query';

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
      onChange={(event) => change({ [name]: event.target.value, page: '' })}
    >
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </Select>
  );
}
