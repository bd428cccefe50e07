'use client';

import { useRouter } from 'next/navigation';
import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { setUserBlockedAction } from '@/app/actions/users';
import type { UserView } from '@/core/users/view';
import { callAction } from '../forms/call-action';
import { ConfirmDialog } from '../forms/confirm-dialog';
import { Button } from '../ui/button';

export function BlockButton({ user: { id, name, blocked } }: { user: UserView }): ReactNode {
  const t = useTranslations(blocked ? 'users.unblock' : 'users.block');
  const router = useRouter();
  const [asking, setAsking] = useState(false);

  async function toggle(): Promise<void> {
    await callAction(setUserBlockedAction(id, !blocked));
    toast.success(t('done', { name }));
    router.refresh();
  }

  return (
    <>
      <Button
        size="sm"
        variant={blocked ? 'secondary' : 'caution'}
        aria-label={t('named', { name })}
        onClick={() => setAsking(true)}
      >
        {t('action')}
      </Button>
      {asking && (
        <ConfirmDialog
          title={t('title', { name })}
          description={t('description')}
          confirmLabel={t('action')}
          harmless={blocked}
          onConfirm={toggle}
          onClose={() => setAsking(false)}
        />
      )}
    </>
  );
}
