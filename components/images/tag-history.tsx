import { History } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { TagMove, TagView } from '@/core/images/tags';
import { pullCommand } from '../snippets/images';
import { CopyButton } from '../ui/copy-button';
import { Absent, Detail } from '../ui/detail';
import { Digest, shortDigest } from '../ui/digest';
import { EmptyState } from '../ui/empty-state';
import { shorten } from '../ui/shortened';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { Day } from '../ui/time';
import { PointTagBack } from './point-tag-back';

interface TagHistoryProps {
  address: string;
  tag: string;
  view: TagView;
  /** The image's name, if the viewer may move the tag. */
  movableName: string | undefined;
}

export function TagHistory({
  address,
  tag,
  view: { digest, moves },
  movableName,
}: TagHistoryProps): ReactNode {
  const t = useTranslations();
  const columns: Column<TagMove>[] = [
    { header: t('imageTag.before'), kind: 'title', cell: ({ from }) => <Digest value={from} /> },
    {
      header: t('imageTag.after'),
      cell: ({ to }) => (to ? <Digest value={to} /> : <Absent>{t('imageTag.deleted')}</Absent>),
    },
    {
      header: t('activity.when'),
      cell: ({ at, by }) => (
        <>
          <Day value={at} withTime />
          <Detail>
            {by
              ? t(by.kind === 'user' ? 'images.byUser' : 'images.byToken', { name: shorten(by.name, 32) })
              : t('trash.causes.retention')}
          </Detail>
        </>
      ),
    },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: ({ from, isPullable }) =>
        isPullable ? (
          <div className="flex justify-end gap-2">
            <CopyButton
              label={t('images.copyPull', { name: shortDigest(from) })}
              value={pullCommand(address, from)}
            />
            {movableName && from !== digest && (
              <PointTagBack imageName={movableName} tag={tag} digest={from} />
            )}
          </div>
        ) : (
          <Absent>{t('imageTag.gone')}</Absent>
        ),
    },
  ];
  return (
    <TableCard
      title={t('imageTag.history')}
      page={moves}
      columns={columns}
      rowKey={({ at, from }) => `${at.getTime()} ${from}`}
      empty={<EmptyState icon={History} title={t('imageTag.neverMoved')} />}
    />
  );
}
