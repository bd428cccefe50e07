'use client';

import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useTranslations } from 'next-intl';
import { useRef, type ReactNode } from 'react';
import type { Page } from '@/core/input/paging';
import { pageCount } from '@/core/input/page-count';
import { Button } from './button';

const AT_END = 'aria-disabled:pointer-events-none aria-disabled:opacity-50';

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
  const bar = useRef<HTMLElement>(null);

  function turnTo(number: number): void {
    onChange(number);
    const list = bar.current?.parentElement;
    if (list && list.getBoundingClientRect().top < 0) list.scrollIntoView();
  }

  if (last === 1 && page === 1) return null;
  return (
    <nav
      ref={bar}
      aria-label={t('pagination')}
      className="flex items-center justify-between gap-3 border-t px-4 py-3 sm:px-5"
    >
      <p aria-live="polite" className="text-small text-muted">
        {isOpenEnded ? t('page', { page }) : t('pageOf', { page, last })}
      </p>
      <div className="flex gap-2">
        <Button
          size="sm"
          className={AT_END}
          aria-disabled={page <= 1}
          onClick={() => turnTo(Math.min(page - 1, last))}
        >
          <ChevronLeft />
          {t('previous')}
        </Button>
        <Button size="sm" className={AT_END} aria-disabled={page >= last} onClick={() => turnTo(page + 1)}>
          {t('next')}
          <ChevronRight />
        </Button>
      </div>
    </nav>
  );
}
