'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { useWatch } from 'react-hook-form';
import { toast } from 'sonner';
import { updateInstanceSettingsAction } from '@/app/actions/instance-settings';
import type { InstanceSettings } from '@/core/instance-settings/load';
import { instanceSettingsSchema, type InstanceSettingsInput } from '@/core/instance-settings/schema';
import { callAction } from '../forms/call-action';
import { CheckboxField, TextField, useProblem } from '../forms/field';
import { Form, FormActions } from '../forms/form';
import { Card, CardBody } from '../ui/card';
import { code } from '../ui/code';
import { useNavigation } from '../ui/navigation';
import { Notice } from '../ui/notice';

interface SingleSignOn {
  hasProvider: boolean;
  /** The viewer's own account. */
  isConnected: boolean;
}

function LockOutWarning({ hasProvider, isConnected }: SingleSignOn): ReactNode {
  const t = useTranslations();
  const { singleSignOnOnly } = useWatch<InstanceSettingsInput>();
  const isRefused = useProblem('singleSignOnOnly') !== undefined;
  if (!singleSignOnOnly || (hasProvider && isConnected)) return null;
  return (
    <Notice tone={isRefused ? 'danger' : 'warning'} alert>
      {hasProvider ? t.rich('instanceSettings.notConnected', { code }) : t('problems.noProvider')}
    </Notice>
  );
}

export function InstanceSettingsForm({
  settings,
  ...singleSignOn
}: SingleSignOn & { settings: InstanceSettings }): ReactNode {
  const t = useTranslations();
  const { refresh } = useNavigation();
  const checkbox = (
    name: Exclude<keyof InstanceSettings, 'maxPersonalTokenDays' | 'restorableDays'>,
  ): ReactNode => (
    <CheckboxField
      name={name}
      id={name}
      label={t(`instanceSettings.${name}`)}
      help={t(`instanceSettings.${name}Help`)}
    />
  );
  return (
    <Card>
      <CardBody>
        <Form
          schema={instanceSettingsSchema}
          defaultValues={{ ...settings, maxPersonalTokenDays: String(settings.maxPersonalTokenDays ?? '') }}
          onSubmit={async (values) => {
            await callAction(updateInstanceSettingsAction(values));
            toast.success(t('common.saved'));
            await refresh();
          }}
        >
          {checkbox('requireSecondFactor')}
          {checkbox('singleSignOnOnly')}
          <LockOutWarning {...singleSignOn} />
          {checkbox('adminOnlyTopLevel')}
          <TextField
            name="maxPersonalTokenDays"
            id="max_personal_token_days"
            inputMode="numeric"
            label={t('instanceSettings.maxPersonalTokenDays')}
            hint={t('instanceSettings.maxPersonalTokenDaysHint')}
            optional
          />
          <TextField
            name="restorableDays"
            id="restorable_days"
            type="number"
            label={t('instanceSettings.restorableDays')}
            hint={t('instanceSettings.restorableDaysHint')}
          />
          <FormActions submit={t('settings.save')} />
        </Form>
      </CardBody>
    </Card>
  );
}
