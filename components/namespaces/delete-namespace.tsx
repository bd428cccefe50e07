'use client';

import { useRouter } from 'next/navigation';
import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { deleteNamespaceAction } from '@/app/actions/namespaces';
import { refTo } from '@/core/namespaces/ref';
import type { NamespaceView } from '@/core/namespaces/view';
import { callAction } from '../forms/call-action';
import { ConfirmDialog } from '../forms/confirm-dialog';
import { Button } from '../ui/button';
import { Card, CardBody, CardHeader } from '../ui/card';
import { code } from '../ui/code';
import { Input } from '../ui/input';

export function DeleteNamespace({ namespace }: { namespace: NamespaceView }): ReactNode {
  const t = useTranslations('settings.delete');
  const common = useTranslations('common');
  const router = useRouter();
  const { kind, name, fullPath } = namespace;
  const [typed, setTyped] = useState<string>();

  async function remove(): Promise<void> {
    await callAction(deleteNamespaceAction(refTo(namespace)));
    toast.success(common('deleted', { name }));
    router.replace(kind === 'group' ? '/dashboard/groups' : '/');
  }

  return (
    <Card>
      <CardHeader title={t(`${kind}.title`)} />
      <CardBody className="flex flex-wrap items-center gap-4">
        <p className="grow basis-64 text-muted">{t(`${kind}.description`)}</p>
        <Button variant="caution" onClick={() => setTyped('')}>
          {t(`${kind}.title`)}
        </Button>
      </CardBody>
      {typed !== undefined && (
        <ConfirmDialog
          title={common('deleteTitle', { name })}
          description={t(`${kind}.description`)}
          confirmLabel={t(`${kind}.title`)}
          confirmDisabled={typed.trim().toLowerCase() !== fullPath.toLowerCase()}
          onConfirm={remove}
          onClose={() => setTyped(undefined)}
        >
          <label className="block wrap-anywhere">
            {t.rich('typePath', { code, path: fullPath })}
            <Input value={typed} onChange={(event) => setTyped(event.target.value)} className="mt-1.5" />
          </label>
        </ConfirmDialog>
      )}
    </Card>
  );
}
