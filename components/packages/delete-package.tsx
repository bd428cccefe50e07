'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { deletePackageAction } from '@/app/actions/packages';
import type { NamespaceRef } from '@/core/namespaces/ref';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';

interface DeletePackageProps {
  project: NamespaceRef;
  packageId: number;
  /** Deletes just this file. */
  fileId?: number;
  name: string;
  destination?: string;
  size?: 'sm' | 'md';
}

export function DeletePackage({
  project,
  packageId,
  fileId,
  name,
  ...button
}: DeletePackageProps): ReactNode {
  const t = useTranslations();
  return (
    <ConfirmButton
      {...button}
      label={t('common.delete')}
      fullLabel={t('common.deleteNamed', { name })}
      title={t('common.deleteTitle', { name })}
      description={t(fileId === undefined ? 'packages.deleteVersion' : 'packages.deleteFile')}
      onConfirm={() =>
        callAction(deletePackageAction(project, packageId, fileId)).then(() => t('common.deleted', { name }))
      }
    />
  );
}
