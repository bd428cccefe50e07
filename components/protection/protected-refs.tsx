'use client';

import { GitBranch, Tag } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { protectRefAction, unprotectRefAction, updateProtectedRefAction } from '@/app/actions/protection';
import type { Page } from '@/core/input/paging';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import type { ProtectedRefView } from '@/core/protected-refs/rules';
import {
  DEFAULT_BRANCH,
  newProtectionSchema,
  protectionSchema,
  PUSH_LEVELS,
  type ProtectionInput,
  type RefKind,
} from '@/core/protected-refs/schema';
import { ROLES } from '@/core/roles';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { CheckboxField, SelectField, TextField } from '../forms/field';
import { AddButton, EditButton } from '../forms/item-buttons';
import { code } from '../ui/code';
import { Detail } from '../ui/detail';
import { EmptyState } from '../ui/empty-state';
import { RowActions } from '../ui/row-actions';
import { SettingsSection } from '../ui/settings-section';
import { ShortCode, shorten } from '../ui/shortened';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';

interface Place {
  namespace: NamespaceRef;
  kind: RefKind;
}

function RuleFields({ kind }: Pick<Place, 'kind'>): ReactNode {
  const t = useTranslations('protectedRefs');
  return (
    <>
      <SelectField
        name="pushLevel"
        id="protected_push_level"
        label={t(`${kind}.who`)}
        hint={t('tokensHint')}
        options={PUSH_LEVELS.map((level) => [level, t(`levels.${level}`)] as const)}
      />
      {kind === 'branch' && (
        <CheckboxField
          name="allowForcePush"
          id="protected_force"
          label={t('allowForce')}
          help={t('allowForceHelp')}
        />
      )}
    </>
  );
}

function NewRule({ namespace, kind }: Place): ReactNode {
  const t = useTranslations('protectedRefs');
  return (
    <AddButton
      label={t(`${kind}.add`)}
      description={t(`${kind}.addDescription`)}
      schema={newProtectionSchema}
      defaultValues={{ pushLevel: ROLES.maintainer }}
      onSubmit={(values) =>
        callAction(protectRefAction(namespace, kind, values)).then(({ name }) => t('protected', { name }))
      }
    >
      <TextField
        name="name"
        id="protected_name"
        label={t('name')}
        hint={t.rich(`${kind}.nameHint`, { code })}
      />
      <RuleFields kind={kind} />
    </AddButton>
  );
}

function RuleActions({ namespace, kind, rule }: Place & { rule: ProtectedRefView }): ReactNode {
  const t = useTranslations('protectedRefs');
  const { name, pushLevel, allowForcePush } = rule;
  return (
    <RowActions>
      <EditButton
        name={name}
        description={t(`${kind}.addDescription`)}
        schema={protectionSchema}
        defaultValues={{ pushLevel, allowForcePush } as ProtectionInput}
        onSave={(values) => updateProtectedRefAction(namespace, kind, name, values)}
      >
        <RuleFields kind={kind} />
      </EditButton>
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
        actions={<NewRule {...place} />}
        columns={columns}
        rowKey={({ id }) => id}
        empty={
          <EmptyState icon={kind === 'branch' ? GitBranch : Tag} title={t(`protectedRefs.${kind}.empty`)} />
        }
      />
    </SettingsSection>
  );
}
