'use client';

import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { Button } from '../ui/button';

export function ReloadButton(): ReactNode {
  const t = useTranslations('common');
  return (
    <Button variant="primary" className="w-full" onClick={() => location.reload()}>
      {t('retry')}
    </Button>
  );
}
