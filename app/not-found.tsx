import { SearchX } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { Standalone } from '@/components/shell/standalone';
import { ButtonLink } from '@/components/ui/button';

export default function NotFound(): ReactNode {
  const t = useTranslations('notFound');
  return (
    <Standalone icon={SearchX} title={t('title')} description={t('description')}>
      <ButtonLink href="/" variant="primary" className="w-full">
        {t('home')}
      </ButtonLink>
    </Standalone>
  );
}
