'use client';

import { useTranslations } from 'next-intl';
import { useState, type ReactNode } from 'react';
import { toast } from 'sonner';
import { z } from 'zod';
import { previewTransferAction, transferNamespaceAction } from '@/app/actions/namespaces';
import { problem } from '@/core/errors/problems';
import { refTo } from '@/core/namespace-tree/ref';
import { homePath } from '@/core/namespace-tree/urls';
import type { AffectedTokens, TransferPreview } from '@/core/namespaces/transfer-preview';
import type { NamespaceView } from '@/core/namespaces/view';
import { callAction } from '../forms/call-action';
import { ConfirmDialog } from '../forms/confirm-dialog';
import { Form, FormActions } from '../forms/form';
import { Card, CardBody, CardHeader } from '../ui/card';
import { code } from '../ui/code';
import { Detail } from '../ui/detail';
import { useNavigation } from '../ui/navigation';
import { Notice } from '../ui/notice';
import { shorten, Shortened } from '../ui/shortened';
import { Day } from '../ui/time';
import { GroupPicker } from './group-picker';

const transferSchema = z.object({ parentId: z.int(problem('groupRequired')) });

function Tokens({
  title,
  affected: { total, tokens },
}: {
  title: string;
  affected: AffectedTokens;
}): ReactNode {
  const t = useTranslations('transfer');
  return (
    <section>
      <h3 className="mb-1.5 font-medium">{title}</h3>
      {total > 0 && (
        // Focusable, so that the keyboard can scroll it.
        <ul tabIndex={0} className="max-h-48 divide-y overflow-y-auto rounded-lg border text-small">
          {tokens.map(({ id, name, scopes, holderPath, lastUsedAt }) => (
            <li key={id} className="px-3 py-2 wrap-anywhere">
              <div className="flex flex-wrap justify-between gap-x-4">
                <span className="font-medium">
                  <Shortened text={name} />
                </span>
                <span className="text-muted">
                  {lastUsedAt
                    ? t.rich('lastUsed', { time: () => <Day value={lastUsedAt} /> })
                    : t('neverUsed')}
                </span>
              </div>
              <Detail>{t('tokenOf', { path: shorten(holderPath), scopes: scopes.join(', ') })}</Detail>
            </li>
          ))}
          {total > tokens.length && (
            <li className="px-3 py-2 text-muted">{t('more', { count: total - tokens.length })}</li>
          )}
        </ul>
      )}
    </section>
  );
}

export function TransferNamespace({ namespace }: { namespace: NamespaceView }): ReactNode {
  const t = useTranslations('transfer');
  const { replace } = useNavigation();
  const [group, setGroup] = useState<NamespaceView>();
  const [review, setReview] = useState<TransferPreview & { groupId: number }>();
  const { kind, name } = namespace;

  async function preview({ parentId }: { parentId: number }): Promise<void> {
    setReview({
      ...(await callAction(previewTransferAction(refTo(namespace), parentId))),
      groupId: parentId,
    });
  }

  async function transfer(groupId: number): Promise<void> {
    const moved = await callAction(transferNamespaceAction(refTo(namespace), groupId));
    await replace(homePath(moved));
    toast.success(t('done', { path: shorten(moved.fullPath) }));
  }

  return (
    <Card>
      <CardHeader title={t(`title.${kind}`)} />
      <CardBody>
        <Form schema={transferSchema} onSubmit={preview}>
          <Detail>{t('description')}</Detail>
          <GroupPicker kind="group" label={t('newGroup')} value={group} onChange={setGroup} needsGroup />
          <FormActions submit={t('review')} />
        </Form>
      </CardBody>
      {review && (
        <ConfirmDialog
          wide
          title={t('confirmTitle', { name })}
          description={t.rich('confirmDescription', { code, path: review.newPath })}
          confirmLabel={t(`title.${kind}`)}
          onConfirm={() => transfer(review.groupId)}
          onClose={() => setReview(undefined)}
        >
          {review.protectionLost.length > 0 && (
            <Notice tone="warning">
              {t('protectionLost', { paths: shorten(review.protectionLost.join(', ')) })}
            </Notice>
          )}
          {review.retentionGained.map((target) => (
            <Notice key={target} tone="warning">
              {t(`retentionGained.${target}`)}
            </Notice>
          ))}
          <Tokens title={t('losing', { count: review.losing.total })} affected={review.losing} />
          <Tokens title={t('gaining', { count: review.gaining.total })} affected={review.gaining} />
        </ConfirmDialog>
      )}
    </Card>
  );
}
