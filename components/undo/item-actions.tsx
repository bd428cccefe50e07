'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { toast } from 'sonner';
import { purgeItemAction, restoreItemAction } from '@/app/actions/undo';
import type { NamespaceRef } from '@/core/namespace-tree/ref';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { RowActions } from '../ui/row-actions';

export function TrashItemActions({
  project,
  id,
  name,
  isRef,
  canPurge,
}: {
  project: NamespaceRef;
  id: number;
  name: string;
  isRef: boolean;
  canPurge: boolean;
}): ReactNode {
  const t = useTranslations('trash');

  async function restore(): Promise<string> {
    const { ref, skippedTags } = await callAction(restoreItemAction(project, id));
    if (skippedTags.length > 0) return t('restoredWithout', { tags: skippedTags.join(', ') });
    return t('restored', { name: ref?.replace(/^refs\/(heads|tags)\//, '') ?? name });
  }

  async function purge(): Promise<string> {
    if ((await callAction(purgeItemAction(project, id))).contentRemains)
      toast.warning(t('contentRemains'), { duration: Infinity, closeButton: true });
    return t('purged', { name });
  }

  return (
    <RowActions>
      <ConfirmButton
        size="sm"
        harmless
        label={t('restore')}
        fullLabel={t('restoreNamed', { name })}
        title={t('restoreTitle', { name })}
        description={t(isRef ? 'restoreRefDescription' : 'restoreDescription')}
        onConfirm={restore}
      />
      {canPurge && (
        <ConfirmButton
          size="sm"
          label={t('purge')}
          fullLabel={t('purgeNamed', { name })}
          title={t('purgeTitle', { name })}
          description={t('purgeDescription')}
          onConfirm={purge}
        />
      )}
    </RowActions>
  );
}
