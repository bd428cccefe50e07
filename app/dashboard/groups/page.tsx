import type { ReactNode } from 'react';
import { listParams, requireUser, titled, type PageProps } from '@/app/server/pages';
import { Dashboard } from '@/components/namespaces/dashboard';
import { listNamespaces } from '@/core/namespaces/list';

export const generateMetadata = titled('groups');

export default async function GroupsPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const query = await listParams(props);
  const page = await listNamespaces(caller, { ...query, kind: 'group' });
  return <Dashboard user={caller.user} kind="group" page={page} search={query.search} />;
}
