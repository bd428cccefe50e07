import { notFound } from 'next/navigation';
import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { listParams, requireUser, titled, type PageProps } from '@/app/server/pages';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { NewUser } from '@/components/users/new-user';
import { UserList } from '@/components/users/user-list';
import { decide } from '@/core/access/decide';
import { listUsers } from '@/core/users/find';

export const generateMetadata = titled('users');

export default async function UsersPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  if (!decide(caller, 'user:manage', 'instance').granted) notFound();
  const query = await listParams(props);
  const t = await getTranslations();
  return (
    <Shell user={caller.user} current="users">
      <PageHeader title={t('nav.users')} description={t('users.description')}>
        <NewUser />
      </PageHeader>
      <UserList page={await listUsers(caller, query)} search={query.search} viewerId={caller.user.id} />
    </Shell>
  );
}
