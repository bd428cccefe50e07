'use client';

import { useQuery } from '@tanstack/react-query';
import { useFormatter, useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { getDeployTokenAction } from '@/app/actions/deploy-tokens';
import { DAY_MS } from '@/core/input/expiry';
import type { NamespaceRef } from '@/core/namespaces/ref';
import { callAction } from '../forms/call-action';
import { Notice } from '../ui/notice';

const RECENT_MS = 30 * DAY_MS;

/** Warns before a revoke. It asks afresh, since the page may have been open for a long time. */
export function RecentUse({ holder, tokenId }: { holder: NamespaceRef; tokenId: number }): ReactNode {
  const t = useTranslations('tokens');
  const format = useFormatter();
  const { data, dataUpdatedAt } = useQuery({
    queryKey: ['deploy-token', tokenId],
    queryFn: () => callAction(getDeployTokenAction(holder, tokenId)),
    gcTime: 0,
  });
  if (!data?.lastUsedAt || dataUpdatedAt - data.lastUsedAt.getTime() > RECENT_MS) return null;
  const when = format.relativeTime(data.lastUsedAt, Math.max(dataUpdatedAt, data.lastUsedAt.getTime()));
  return (
    <Notice tone="warning" alert>
      {t('usedRecently', { when, address: data.lastUsedIp ?? '' })}
    </Notice>
  );
}
