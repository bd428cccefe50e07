import { HardDrive } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { Page } from '@/core/input/paging';
import { storagePath } from '@/core/namespace-tree/urls';
import { COUNTED_KINDS, STORAGE_KINDS, WARNING_SHARE, type StorageKind } from '@/core/quota/kinds';
import type { BytesByKind, ProjectUsage, Quota, Usage } from '@/core/storage/usage';
import { Card, CardBody, CardHeader } from '../ui/card';
import { Absent, Detail } from '../ui/detail';
import { EmptyState } from '../ui/empty-state';
import { Link, RowLink } from '../ui/link';
import { Notice } from '../ui/notice';
import { shorten, Shortened } from '../ui/shortened';
import { Size } from '../ui/size';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { KIND_COLORS, UsageBar } from './bar';

export function QuotaNotice({
  quota: { fullPath, used, limit },
  linked,
}: {
  quota: Quota;
  linked?: boolean;
}): ReactNode {
  const t = useTranslations('storage');
  const isFull = used >= limit;
  return (
    <Notice tone={isFull ? 'danger' : used >= limit * WARNING_SHARE ? 'warning' : 'neutral'}>
      <span className="wrap-anywhere">
        {t.rich('quota', {
          path: shorten(fullPath),
          used: () => <Size bytes={used} />,
          limit: () => <Size bytes={limit} />,
        })}{' '}
        {t(isFull ? 'full' : 'atTheLimit')}{' '}
      </span>
      {linked && (
        <Link href={storagePath({ kind: 'group', fullPath })} className="font-medium underline">
          {t('see')}
        </Link>
      )}
    </Notice>
  );
}

function Legend({ bytes, kinds }: { bytes: BytesByKind; kinds: readonly StorageKind[] }): ReactNode {
  const t = useTranslations('storage');
  return (
    <dl className="grid grid-cols-2 gap-4 @2xl:grid-cols-4">
      {kinds.map((kind) => (
        <div key={kind}>
          <dt className="flex items-center gap-1.5 text-small text-muted">
            <svg aria-hidden className="size-2.5 shrink-0 rounded-xs">
              <rect width="100%" height="100%" fill={KIND_COLORS[kind]} />
            </svg>
            {t(`kinds.${kind}`)}
          </dt>
          <dd className="font-medium">
            <Size bytes={bytes[kind]} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function UsageCard({
  usage: { used, bytes },
  children,
}: {
  usage: Usage;
  children?: ReactNode;
}): ReactNode {
  const t = useTranslations('storage');
  const others = STORAGE_KINDS.slice(COUNTED_KINDS.length);
  const whole = STORAGE_KINDS.reduce((sum, kind) => sum + bytes[kind], 0);
  return (
    <Card>
      <CardHeader title={t('used')} count={<Size bytes={used} />}>
        {children}
      </CardHeader>
      <CardBody className="space-y-4">
        <UsageBar bytes={bytes} kinds={STORAGE_KINDS} whole={whole} className="h-5" />
        <Legend bytes={bytes} kinds={COUNTED_KINDS} />
        <Detail className="border-t pt-4">{t('notCounted')}</Detail>
        <Legend bytes={bytes} kinds={others} />
      </CardBody>
    </Card>
  );
}

export function ProjectUsageList({ page }: { page: Page<ProjectUsage> }): ReactNode {
  const t = useTranslations();
  const whole = Math.max(...page.items.map(({ used }) => used));
  const columns: Column<ProjectUsage>[] = [
    {
      header: t('deleted.kinds.project'),
      kind: 'title',
      className: 'w-2/5',
      cell: ({ fullPath, bytes }) => (
        <>
          <RowLink href={storagePath({ kind: 'project', fullPath })}>
            <Shortened text={fullPath} />
          </RowLink>
          <UsageBar bytes={bytes} kinds={COUNTED_KINDS} whole={whole} className="mt-1.5 h-2" />
        </>
      ),
    },
    { header: t('storage.total'), cell: ({ used }) => <Size bytes={used} /> },
    ...COUNTED_KINDS.map((kind) => ({
      header: t(`storage.kinds.${kind}`),
      cell: ({ bytes }: ProjectUsage) => (
        <Absent>
          <Size bytes={bytes[kind]} />
        </Absent>
      ),
    })),
  ];
  return (
    <TableCard
      title={t('storage.byProject')}
      page={page}
      columns={columns}
      rowKey={({ id }) => id}
      empty={<EmptyState icon={HardDrive} title={t('storage.noProjects')} />}
    />
  );
}
