'use client';

import { TriangleAlert } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { Standalone } from '@/components/shell/standalone';
import { Button } from '@/components/ui/button';

export default function ErrorPage({ retry }: { retry: () => void }): ReactNode {
  const t = useTranslations();
  return (
    <Standalone icon={TriangleAlert} title={t('failures.pageTitle')} description={t('failures.unexpected')}>
      <Button variant="primary" className="w-full" onClick={retry}>
        {t('common.retry')}
      </Button>
    </Standalone>
  );
}
