import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { listParams, requireUser, titled, type PageProps } from '@/app/server/pages';
import { DeletedList } from '@/components/namespaces/deleted-list';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { listDeleted } from '@/core/namespaces/deleted';

export const generateMetadata = titled('deleted');

export default async function DeletedPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const query = await listParams(props);
  const t = await getTranslations();
  return (
    <Shell user={caller.user} current="deleted">
      <PageHeader title={t('nav.deleted')} description={t('deleted.description')} />
      <DeletedList page={await listDeleted(caller, query)} search={query.search} />
    </Shell>
  );
}
