'use client';

import { GitBranch, Plus, Tag } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { Page } from '@/core/input/paging';
import type { ProtectedRefView } from '@/core/protected-refs/rules';
import { Detail } from '../ui/detail';
import { EmptyState } from '../ui/empty-state';
import { SettingsSection } from '../ui/settings-section';
import { ShortCode, shorten } from '../ui/shortened';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { DEFAULT_BRANCH } from '@/core/protected-refs/default-branch';
import { onDemand } from '../ui/on-demand';
import type { Place } from './rule-buttons';
import { unprotectRefAction } from '@/app/actions/protection';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { Button } from '../ui/button';
import { RowActions } from '../ui/row-actions';

const NewRule = onDemand(() => import('./rule-buttons').then((module) => module.NewRule));
const EditRule = onDemand(() => import('./rule-buttons').then((module) => module.EditRule));

function RuleActions({ namespace, kind, rule }: Place & { rule: ProtectedRefView }): ReactNode {
  const t = useTranslations('protectedRefs');
  const edit = useTranslations('common')('edit');
  const { name } = rule;
  return (
    <RowActions>
      <EditRule
        namespace={namespace}
        kind={kind}
        rule={rule}
        placeholder={
          <Button size="sm" disabled>
            {edit}
          </Button>
        }
      />
      <ConfirmButton
        size="sm"
        label={t('unprotect')}
        fullLabel={t('unprotectNamed', { name })}
        title={t('unprotectTitle', { name })}
        description={t('unprotectDescription')}
        onConfirm={() =>
          callAction(unprotectRefAction(namespace, kind, name)).then(() => t('unprotected', { name }))
        }
      />
    </RowActions>
  );
}

export function ProtectedRefs({ page, ...place }: Place & { page: Page<ProtectedRefView> }): ReactNode {
  const t = useTranslations();
  const { kind } = place;
  const force: Column<ProtectedRefView> = {
    header: t('protectedRefs.force'),
    cell: ({ allowForcePush }) => t(allowForcePush ? 'protectedRefs.allowed' : 'protectedRefs.refused'),
  };
  const columns: Column<ProtectedRefView>[] = [
    {
      header: t('protectedRefs.name'),
      kind: 'title',
      className: 'w-2/5',
      cell: ({ name, inheritedFrom }) => (
        <>
          {kind === 'branch' && name === DEFAULT_BRANCH ? (
            t('protectedRefs.defaultBranch')
          ) : (
            <ShortCode text={name} />
          )}
          {inheritedFrom && <Detail>{t('protectedRefs.inherited', { path: shorten(inheritedFrom) })}</Detail>}
        </>
      ),
    },
    {
      header: t(`protectedRefs.${kind}.who`),
      cell: ({ pushLevel }) => t(`protectedRefs.levels.${pushLevel as 0}`),
    },
    ...(kind === 'branch' ? [force] : []),
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: (rule) => !rule.inheritedFrom && <RuleActions {...place} rule={rule} />,
    },
  ];
  return (
    <SettingsSection
      anchor={kind === 'branch' ? 'js-protected-branches-settings' : 'js-protected-tags-settings'}
      title={t(`protectedRefs.${kind}.title`)}
      description={t(`protectedRefs.${kind}.description`)}
    >
      <TableCard
        level="h3"
        title={t(`protectedRefs.${kind}.list`)}
        page={page}
        pageParam={`${kind}_page`}
        actions={
          <NewRule
            {...place}
            placeholder={
              <Button variant="primary" disabled>
                <Plus />
                {t(`protectedRefs.${kind}.add`)}
              </Button>
            }
          />
        }
        columns={columns}
        rowKey={({ id }) => id}
        empty={
          <EmptyState icon={kind === 'branch' ? GitBranch : Tag} title={t(`protectedRefs.${kind}.empty`)} />
        }
      />
    </SettingsSection>
  );
}
