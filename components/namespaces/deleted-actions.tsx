'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { purgeNamespaceAction, restoreNamespaceAction } from '@/app/actions/namespaces';
import { refTo } from '@/core/namespace-tree/ref';
import type { DeletedView } from '@/core/namespaces/deleted';
import { restoreSchema } from '@/core/namespaces/schema';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { TextField } from '../forms/field';
import { FormDialog } from '../forms/form-dialog';
import { RowActions } from '../ui/row-actions';

export function DeletedActions({ deleted }: { deleted: DeletedView }): ReactNode {
  const t = useTranslations();
  const { name, path } = deleted;
  return (
    <RowActions>
      <FormDialog
        label={t('trash.restore')}
        button={{ size: 'sm', 'aria-label': t('trash.restoreNamed', { name }) }}
        title={t('trash.restoreTitle', { name })}
        description={t('deleted.restoreDescription')}
        schema={restoreSchema}
        defaultValues={{ path }}
        onSubmit={(values) =>
          callAction(restoreNamespaceAction(refTo(deleted), values)).then(() => t('trash.restored', { name }))
        }
      >
        <TextField
          name="path"
          id="restored_path"
          label={t('namespaceForm.path')}
          hint={t('deleted.pathHint')}
        />
      </FormDialog>
      <ConfirmButton
        size="sm"
        label={t('trash.purge')}
        fullLabel={t('trash.purgeNamed', { name })}
        title={t('trash.purgeTitle', { name })}
        description={t('deleted.purgeDescription')}
        onConfirm={() =>
          callAction(purgeNamespaceAction(refTo(deleted))).then(() => t('trash.purged', { name }))
        }
      />
    </RowActions>
  );
}
