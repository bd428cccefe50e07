'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { z } from 'zod';
import { setStorageLimitAction } from '@/app/actions/storage';
import { problem } from '@/core/errors/problems';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { callAction } from '../forms/call-action';
import { OptionalNumberField } from '../forms/field';
import { FormDialog } from '../forms/form-dialog';

const GIBIBYTE = 1024 ** 3;

const limitSchema = z.object({
  gibibytes: z
    .number(problem('storageLimitRange'))
    .positive(problem('storageLimitRange'))
    .max(1e6, problem('storageLimitRange'))
    .nullable(),
});

export function StorageLimitButton({
  group,
  limit,
}: {
  group: NamespaceRef;
  limit: number | null;
}): ReactNode {
  const t = useTranslations();

  async function save({ gibibytes }: z.input<typeof limitSchema>): Promise<string> {
    await callAction(
      setStorageLimitAction(group, { storageLimitBytes: gibibytes && Math.ceil(gibibytes * GIBIBYTE) }),
    );
    return t('common.saved');
  }

  return (
    <FormDialog
      label={t('storage.setLimit')}
      button={{ size: 'sm' }}
      description={t('storage.atTheLimit')}
      submit={t('common.save')}
      schema={limitSchema}
      defaultValues={{ gibibytes: limit && Number((limit / GIBIBYTE).toPrecision(6)) }}
      onSubmit={save}
    >
      <OptionalNumberField
        name="gibibytes"
        id="storage_limit"
        label={t('storage.limit')}
        hint={t('storage.limitHint')}
      />
    </FormDialog>
  );
}
