'use client';

import { Plus, Webhook } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { createWebhookAction, deleteWebhookAction } from '@/app/actions/webhooks';
import type { Page } from '@/core/input/paging';
import type { NamespaceRef } from '@/core/namespaces/ref';
import { webhookSchema, type WebhookInput } from '@/core/webhooks/schema';
import type { WebhookView } from '@/core/webhooks/webhooks';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { TextField } from '../forms/field';
import { FormDialog } from '../forms/form-dialog';
import { useReveal } from '../tokens/reveal-provider';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import { code } from '../ui/code';
import { EmptyState } from '../ui/empty-state';
import { ListCard } from '../ui/list-card';
import { Table, type Column } from '../ui/table';
import { Day } from '../ui/time';

function NewWebhook({ holder }: { holder: NamespaceRef }): ReactNode {
  const t = useTranslations('webhooks');
  const reveal = useReveal();

  async function add(values: WebhookInput): Promise<undefined> {
    const { url, secret } = await callAction(createWebhookAction(holder, values));
    reveal({
      title: t('revealTitle'),
      token: { name: new URL(url).host, secret },
      fallbackFocus: () => document.getElementById('new_webhook'),
    });
  }

  return (
    <FormDialog
      trigger={(open) => (
        <Button id="new_webhook" variant="primary" onClick={open}>
          <Plus />
          {t('add')}
        </Button>
      )}
      title={t('add')}
      description={t('addDescription')}
      submit={t('add')}
      schema={webhookSchema}
      onSubmit={add}
    >
      <TextField name="url" id="webhook_url" label={t('url')} />
      <TextField
        name="token"
        id="webhook_token"
        label={t('token')}
        hint={t.rich('tokenHint', { code })}
        optional
      />
    </FormDialog>
  );
}

export function Webhooks({
  holder,
  page: { items, ...page },
}: {
  holder: NamespaceRef;
  page: Page<WebhookView>;
}): ReactNode {
  const t = useTranslations();
  const columns: Column<WebhookView>[] = [
    { header: t('webhooks.url'), kind: 'title', className: 'w-1/2', cell: ({ url }) => code(url) },
    {
      header: t('webhooks.lastCall'),
      cell: ({ lastAttemptAt, lastError }) =>
        lastAttemptAt ? (
          <>
            <Badge tone={lastError === null ? 'accent' : 'danger'}>
              {t(lastError === null ? 'webhooks.delivered' : 'webhooks.failed')}
            </Badge>{' '}
            <Day value={lastAttemptAt} withTime />
            <p className="text-[13px] text-muted">{lastError}</p>
          </>
        ) : (
          <span className="text-muted">{t('common.notYet')}</span>
        ),
    },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: ({ id, url }) => {
        const name = new URL(url).host;
        return (
          <ConfirmButton
            label={t('common.delete')}
            fullLabel={t('common.deleteNamed', { name })}
            title={t('common.deleteTitle', { name })}
            description={t('webhooks.deleteDescription')}
            onConfirm={() =>
              callAction(deleteWebhookAction(holder, id)).then(() => t('common.deleted', { name }))
            }
          />
        );
      },
    },
  ];
  return (
    <ListCard title={t('webhooks.list')} page={page} actions={<NewWebhook holder={holder} />}>
      {page.total === 0 ? (
        <EmptyState icon={Webhook} title={t('webhooks.empty')} />
      ) : (
        <Table label={t('webhooks.list')} columns={columns} rows={items} rowKey={({ id }) => id} />
      )}
    </ListCard>
  );
}
