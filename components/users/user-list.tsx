import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { Page } from '@/core/input/paging';
import type { UserView } from '@/core/users/view';
import { Absent } from '../ui/detail';
import type { Column } from '../ui/table';
import { TableCard } from '../ui/table-card';
import { Day } from '../ui/time';
import { BlockButton } from './block-button';
import { UserLabel } from './user-label';

interface UserListProps {
  page: Page<UserView>;
  search: string;
  viewerId: number;
}

export function UserList({ page, search, viewerId }: UserListProps): ReactNode {
  const t = useTranslations();
  const columns: Column<UserView>[] = [
    {
      header: t('users.user'),
      kind: 'title',
      className: 'w-1/3',
      cell: (user) => <UserLabel user={user} isViewer={user.id === viewerId} />,
    },
    {
      header: t('users.email'),
      cell: (user) => user.private?.email ?? <Absent>{t('users.noEmail')}</Absent>,
    },
    {
      header: t('users.access'),
      className: 'w-36',
      cell: (user) => t(user.private?.isAdmin ? 'users.admin' : 'users.regular'),
    },
    { header: t('tokens.created'), className: 'w-36', cell: (user) => <Day value={user.createdAt} /> },
    {
      header: t('tokens.actions'),
      kind: 'actions',
      cell: (user) => user.id !== viewerId && <BlockButton user={user} />,
    },
  ];
  return (
    <TableCard
      title={t('users.list')}
      page={page}
      search={search}
      columns={columns}
      rowKey={({ id }) => id}
    />
  );
}
