import { Trash2 } from 'lucide-react';
import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { Page } from '@/core/input/paging';
import type { DeletedView } from '@/core/namespaces/deleted';
import { Detail } from '../ui/detail';
import { EmptyState } from '../ui/empty-state';
import { shorten, Shortened } from '../ui/shortened';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { Day } from '../ui/time';
import { DeletedActions } from './deleted-actions';

export function DeletedList({ page, search }: { page: Page<DeletedView>; search: string }): ReactNode {
  const t = useTranslations();
  const columns: Column<DeletedView>[] = [
    {
      header: t('heldPaths.path'),
      kind: 'title',
      className: 'w-2/5',
      cell: ({ fullPath, kind }) => (
        <>
          <Shortened text={fullPath} />
          <Detail>{t(`deleted.kinds.${kind}`)}</Detail>
        </>
      ),
    },
    {
      header: t('trash.removed'),
      cell: ({ deletedAt, deletedBy }) => (
        <>
          <Day value={deletedAt} withTime />
          <Detail>{t('trash.by.deleted', { kind: 'user', name: shorten(deletedBy, 32) })}</Detail>
        </>
      ),
    },
    { header: t('trash.until'), minor: true, cell: ({ restorableUntil }) => <Day value={restorableUntil} /> },
    { header: t('tokens.actions'), kind: 'actions', cell: (deleted) => <DeletedActions deleted={deleted} /> },
  ];
  return (
    <TableCard
      title={t('deleted.list')}
      page={page}
      search={search}
      searchLabel={t('heldPaths.search')}
      empty={<EmptyState icon={Trash2} title={t('deleted.empty')} />}
      columns={columns}
      rowKey={({ id }) => id}
    />
  );
}
