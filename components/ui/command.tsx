'use client';

import { Command } from 'cmdk';
import { Search } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { MAX_NAME_LENGTH } from '@/core/input/name-length';

export interface Choice {
  id: string;
  icon: ReactNode;
  label: string;
  detail?: string;
  onSelect: () => void;
}

interface CommandListProps {
  label: string;
  search: string;
  onSearch: (search: string) => void;
  groups: { heading: string; choices: Choice[] }[];
  /** Shown below the choices: loading, empty or an error. */
  status: ReactNode;
}

/** A combobox: a search box over a list, operated with the arrow keys and Enter. The caller does the filtering. */
export function CommandList({ label, search, onSearch, groups, status }: CommandListProps): ReactNode {
  const ids = groups.flatMap(({ choices }) => choices.map(({ id }) => id));
  const listKey = ids.join();
  // Whenever the choices change, the highlight resets to the first.
  const [moved, setMoved] = useState({ listKey, id: ids[0] });
  const highlighted = moved.listKey === listKey ? moved.id : ids[0];

  return (
    <Command
      label={label}
      shouldFilter={false}
      loop
      vimBindings={false}
      value={highlighted ?? ''}
      onValueChange={(id) => setMoved({ listKey, id: id || ids[0] })}
    >
      <div className="flex items-center gap-2.5 border-b px-4">
        <Search className="size-4 shrink-0 text-muted" />
        <Command.Input
          value={search}
          onValueChange={onSearch}
          placeholder={label}
          maxLength={MAX_NAME_LENGTH}
          className="h-12 min-w-0 grow text-base outline-none placeholder:text-muted sm:text-sm"
        />
      </div>
      <Command.List label={label} className="max-h-[55vh] overflow-y-auto">
        {groups
          .filter(({ choices }) => choices.length > 0)
          .map(({ heading, choices }) => (
            <Command.Group
              key={heading}
              heading={<p className="px-2.5 py-1.5 text-xs font-medium text-muted">{heading}</p>}
              value={heading}
              className="p-1.5"
            >
              {choices.map(({ id, icon, label: text, detail, onSelect }) => (
                <Command.Item
                  key={id}
                  value={id}
                  onSelect={onSelect}
                  className="flex h-10 cursor-pointer items-center gap-2.5 rounded-lg px-2.5 data-[selected=true]:bg-hover"
                >
                  <span className="grid size-6 shrink-0 place-items-center text-muted [&>svg]:size-4">
                    {icon}
                  </span>
                  <span className="truncate font-medium">{text}</span>{' '}
                  <span className="min-w-0 flex-1 truncate text-small text-muted">{detail}</span>
                </Command.Item>
              ))}
            </Command.Group>
          ))}
      </Command.List>
      <p role="status" className="px-4 text-muted not-empty:py-4">
        {status}
      </p>
    </Command>
  );
}
