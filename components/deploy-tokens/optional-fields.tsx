'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { TextareaField } from '../forms/field';

/** What can be set on a new token and changed later. */
export function OptionalFields(): ReactNode {
  const t = useTranslations('tokenDetails');
  return (
    <>
      <TextareaField name="description" id="deploy_token_description" label={t('description')} optional />
      <TextareaField
        name="allowedIps"
        id="deploy_token_allowed_ips"
        label={t('allowedIps')}
        hint={t('allowedIpsHint')}
        optional
        mono
      />
    </>
  );
}
