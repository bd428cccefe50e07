'use client';

import { Braces, Plus } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { createVariableAction, deleteVariableAction, updateVariableAction } from '@/app/actions/ci';
import type { Page } from '@/core/input/paging';
import type { NamespaceRef } from '@/core/namespaces/ref';
import { variableFormSchema, variableSchema } from '@/core/variables/schema';
import type { VariableView } from '@/core/variables/variables';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { CheckboxField, TextareaField, TextField } from '../forms/field';
import { FormDialog } from '../forms/form-dialog';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import { code } from '../ui/code';
import { EmptyState } from '../ui/empty-state';
import { ListCard } from '../ui/list-card';
import { Table, type Column } from '../ui/table';

function VariableFields({ valueIsHidden }: { valueIsHidden?: boolean }): ReactNode {
  const t = useTranslations('variables');
  return (
    <>
      <TextareaField
        name="value"
        id="variable_value"
        label={t('value')}
        hint={valueIsHidden && t('valueKept')}
        mono
      />
      <TextField name="description" id="variable_description" label={t('note')} optional />
      <div className="space-y-2">
        <CheckboxField name="masked" id="variable_masked" label={t('masked')} help={t('maskedHelp')} />
        <CheckboxField name="isFile" id="variable_file" label={t('file')} help={t('fileHelp')} />
      </div>
    </>
  );
}

function NewVariable({ holder }: { holder: NamespaceRef }): ReactNode {
  const t = useTranslations('variables');
  return (
    <FormDialog
      trigger={(open) => (
        <Button variant="primary" onClick={open}>
          <Plus />
          {t('add')}
        </Button>
      )}
      title={t('add')}
      description={t('addDescription')}
      submit={t('add')}
      schema={variableSchema}
      onSubmit={(values) =>
        callAction(createVariableAction(holder, values)).then(() => t('added', { key: values.key }))
      }
    >
      <TextField name="key" id="variable_key" label={t('key')} />
      <VariableFields />
    </FormDialog>
  );
}

function VariableActions({ holder, variable }: { holder: NamespaceRef; variable: VariableView }): ReactNode {
  const t = useTranslations();
  const { key: name, masked } = variable;
  return (
    <div className="flex justify-end gap-2">
      <FormDialog
        trigger={(open) => (
          <Button size="sm" aria-label={t('common.editNamed', { name })} onClick={open}>
            {t('common.edit')}
          </Button>
        )}
        title={t('common.editNamed', { name })}
        description={t('variables.editDescription')}
        submit={t('common.save')}
        schema={variableFormSchema}
        defaultValues={variable}
        onSubmit={async ({ value, ...others }) => {
          await callAction(
            updateVariableAction(holder, name, masked && !value ? others : { ...others, value }),
          );
          return t('settings.saved');
        }}
      >
        <VariableFields valueIsHidden={masked} />
      </FormDialog>
      <ConfirmButton
        label={t('common.delete')}
        fullLabel={t('common.deleteNamed', { name })}
        title={t('common.deleteTitle', { name })}
        description={t('variables.deleteDescription')}
        onConfirm={() =>
          callAction(deleteVariableAction(holder, name)).then(() => t('common.deleted', { name }))
        }
      />
    </div>
  );
}

/** A masked variable comes without its value. */
export function Variables({
  holder,
  page: { items, ...page },
}: {
  holder: NamespaceRef;
  page: Page<VariableView>;
}): ReactNode {
  const t = useTranslations();
  const columns: Column<VariableView>[] = [
    {
      header: t('variables.key'),
      kind: 'title',
      className: 'w-2/5',
      cell: ({ key, isFile, description }) => (
        <>
          {code(key)} {isFile && <Badge>{t('variables.file')}</Badge>}
          {description && <p className="text-[13px] font-normal text-muted">{description}</p>}
        </>
      ),
    },
    {
      header: t('variables.value'),
      cell: ({ masked, value }) =>
        masked ? (
          <Badge tone="accent">{t('variables.masked')}</Badge>
        ) : (
          <span className="line-clamp-1">{code(value.slice(0, 200))}</span>
        ),
    },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: (variable) => <VariableActions holder={holder} variable={variable} />,
    },
  ];
  return (
    <ListCard
      title={t('variables.list')}
      page={page}
      pageParam="variables"
      actions={<NewVariable holder={holder} />}
      level="h3"
    >
      {page.total === 0 ? (
        <EmptyState icon={Braces} title={t('variables.empty')} />
      ) : (
        <Table label={t('variables.list')} columns={columns} rows={items} rowKey={({ key }) => key} />
      )}
    </ListCard>
  );
}
