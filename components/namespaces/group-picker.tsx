'use client';

import { Boxes, ChevronsUpDown } from 'lucide-react';
import { useTranslations } from 'next-intl';
import { Popover } from 'radix-ui';
import { useState, type ReactNode } from 'react';
import { useController } from 'react-hook-form';
import { searchParentsAction } from '@/app/actions/namespaces';
import type { NamespaceKind } from '@/core/namespace-tree/ref';
import type { NamespaceView } from '@/core/namespaces/view';
import { Field } from '../forms/field';
import { CommandList } from '../ui/command';
import { CONTROL } from '../ui/input';
import { useNamespaceSearch } from './use-namespace-search';

interface ChoicesProps {
  /** The groups are those in which the user may create one of this kind. */
  kind: NamespaceKind;
  needsGroup?: boolean;
  onChange: (group: NamespaceView | undefined) => void;
}

function Choices({ kind, needsGroup, onChange }: ChoicesProps): ReactNode {
  const t = useTranslations();
  const found = useNamespaceSearch(kind, (search) => searchParentsAction(kind, search), onChange);
  const topLevel = {
    id: 'none',
    icon: <Boxes />,
    label: t('namespaceForm.topLevel'),
    onSelect: () => onChange(undefined),
  };
  const choices = !needsGroup && !found.search ? [topLevel, ...found.choices] : found.choices;
  return (
    <CommandList
      label={t('namespaceForm.searchGroups')}
      search={found.search}
      onSearch={found.setSearch}
      groups={[{ heading: t('nav.groups'), choices }]}
      status={found.nothingFound && choices.length === 0 ? t('common.noMatches') : found.status}
    />
  );
}

export function GroupPicker({
  kind,
  needsGroup = kind === 'project',
  label: givenLabel,
  value,
  onChange,
}: ChoicesProps & { label?: string; value: NamespaceView | undefined }): ReactNode {
  const t = useTranslations('namespaceForm');
  const [open, setOpen] = useState(false);
  const { ref, onChange: setParentId } = useController({ name: 'parentId' }).field;
  const label = givenLabel ?? t(`${kind}.parent`);

  function choose(group: NamespaceView | undefined): void {
    setParentId(group?.id ?? null);
    onChange(group);
    setOpen(false);
  }

  return (
    <Field name="parentId" id="namespace_parent" label={label}>
      {(control) => (
        <Popover.Root open={open} onOpenChange={setOpen}>
          <Popover.Trigger
            {...control}
            ref={ref}
            role="combobox"
            className={`${CONTROL} flex h-9 items-center justify-between gap-2 text-left`}
          >
            <span className="truncate">{value?.fullPath ?? t(needsGroup ? 'chooseGroup' : 'topLevel')}</span>
            <ChevronsUpDown className="size-4 shrink-0 text-muted" />
          </Popover.Trigger>
          <Popover.Portal>
            <Popover.Content
              aria-label={label}
              sideOffset={6}
              className="z-40 w-(--radix-popover-trigger-width) overflow-hidden rounded-xl border bg-surface shadow-lg"
            >
              <Choices kind={kind} needsGroup={needsGroup} onChange={choose} />
            </Popover.Content>
          </Popover.Portal>
        </Popover.Root>
      )}
    </Field>
  );
}
