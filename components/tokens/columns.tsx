'use client';

import { TriangleAlert } from 'lucide-react';
import { useFormatter, useNow, useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { DAY_MS } from '@/core/input/expiry';
import { Badge } from '../ui/badge';
import { Button } from '../ui/button';
import type { Column } from '../ui/table';
import { Day } from '../ui/time';

const WARNING_MS = 7 * DAY_MS;

export interface ListedToken {
  id: number;
  name: string;
  /** Only deploy tokens have one. */
  username?: string;
  forCi?: boolean;
  lastFour: string;
  scopes: string[];
  createdAt: Date;
  expiresAt: Date | null;
}

function Expiry({ at }: { at: Date }): ReactNode {
  const t = useTranslations('tokens');
  const format = useFormatter();
  const now = useNow({ updateInterval: 60_000 });
  return (
    <div className="flex flex-wrap items-center gap-x-2 gap-y-1 @3xl:flex-col @3xl:items-start">
      <Day value={at} utc />
      {at.getTime() - now.getTime() <= WARNING_MS && (
        <Badge tone="warning">
          <TriangleAlert />
          {at > now ? t('expiresSoon', { when: format.relativeTime(at, now) }) : t('expired')}
        </Badge>
      )}
    </div>
  );
}

export function useTokenColumns(
  withUsername: boolean,
  onRevoke?: (token: ListedToken) => void,
): Column<ListedToken>[] {
  const t = useTranslations('tokens');
  const columns: (Column<ListedToken> | false | undefined)[] = [
    {
      header: t('name'),
      kind: 'title',
      className: 'min-w-32',
      cell: ({ name, lastFour, forCi }) => (
        <>
          <p>
            {name} {forCi && <Badge tone="accent">{t('forCi')}</Badge>}
          </p>
          <p className="font-mono text-xs font-normal text-muted" title={t('lastFour', { lastFour })}>
            ••••{lastFour}
          </p>
        </>
      ),
    },
    withUsername && {
      header: t('username'),
      className: 'w-60',
      cell: ({ username }) => <span className="font-mono text-[13px]">{username}</span>,
    },
    { header: t('created'), cell: ({ createdAt }) => <Day value={createdAt} /> },
    {
      header: t('expires'),
      cell: ({ expiresAt }) =>
        expiresAt ? (
          <Expiry at={expiresAt} />
        ) : (
          <span className="whitespace-nowrap text-muted">{t('never')}</span>
        ),
    },
    {
      header: t('scopes'),
      className: 'w-1/5',
      cell: ({ scopes }) => (
        <ul className="flex flex-wrap gap-1">
          {scopes.map((scope) => (
            <li key={scope} className="flex">
              <Badge mono>{scope}</Badge>
            </li>
          ))}
        </ul>
      ),
    },
    onRevoke && {
      header: t('actions'),
      kind: 'actions',
      cell: (token) => (
        <Button
          size="sm"
          variant="caution"
          aria-label={t('revokeNamed', { name: token.name })}
          onClick={() => onRevoke(token)}
        >
          {t('revoke')}
        </Button>
      ),
    },
  ];
  return columns.filter((column) => typeof column === 'object');
}
