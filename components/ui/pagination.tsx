'use client';

import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { pageCount, type Page } from '@/core/input/paging';
import { Button } from './button';

export interface PaginationProps {
  page: Omit<Page<unknown>, 'items'>;
  onChange: (page: number) => void;
}

export function Pagination({
  page: { page, perPage, total, isOpenEnded },
  onChange,
}: PaginationProps): ReactNode {
  const t = useTranslations('common');
  const last = pageCount({ total, perPage });
  if (last === 1 && page === 1) return null;
  return (
    <nav
      aria-label={t('pagination')}
      className="flex items-center justify-between gap-3 border-t px-4 py-3 sm:px-5"
    >
      <p aria-live="polite" className="text-[13px] text-muted">
        {isOpenEnded ? t('page', { page }) : t('pageOf', { page, last })}
      </p>
      <div className="flex gap-2">
        <Button size="sm" disabled={page <= 1} onClick={() => onChange(Math.min(page - 1, last))}>
          <ChevronLeft />
          {t('previous')}
        </Button>
        <Button size="sm" disabled={page >= last} onClick={() => onChange(page + 1)}>
          {t('next')}
          <ChevronRight />
        </Button>
      </div>
    </nav>
  );
}
