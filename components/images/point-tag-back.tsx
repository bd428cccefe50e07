'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { pointTagAtAction } from '@/app/actions/images';
import { callAction } from '../forms/call-action';
import { ConfirmButton } from '../forms/confirm-button';
import { shortDigest } from '../ui/digest';

export function PointTagBack({
  imageName,
  tag,
  digest,
}: Record<'imageName' | 'tag' | 'digest', string>): ReactNode {
  const t = useTranslations('imageTag');
  const values = { tag, digest: shortDigest(digest) };
  return (
    <ConfirmButton
      size="sm"
      harmless
      label={t('pointBack')}
      fullLabel={t('pointBackNamed', values)}
      title={t('pointBackTitle', values)}
      description={t('pointBackDescription')}
      onConfirm={() => callAction(pointTagAtAction(imageName, tag, digest)).then(() => t('pointed', values))}
    />
  );
}
