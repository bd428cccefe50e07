'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { setUserBlockedAction } from '@/app/actions/users';
import type { UserView } from '@/core/users/view';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';

export function BlockButton({ user: { id, name, blocked } }: { user: UserView }): ReactNode {
  const t = useTranslations(blocked ? 'users.unblock' : 'users.block');
  return (
    <ConfirmButton
      size="sm"
      label={t('action')}
      fullLabel={t('named', { name })}
      title={t('title', { name })}
      description={t('description')}
      harmless={blocked}
      onConfirm={() => callAction(setUserBlockedAction(id, !blocked)).then(() => t('done', { name }))}
    />
  );
}
