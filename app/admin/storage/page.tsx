import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { orNotFound, pageParam, requireUser, titled, type PageProps } from '@/app/server/pages';
import { Shell } from '@/components/shell/shell';
import { ProjectUsageList, UsageCard } from '@/components/storage/usage';
import { PageHeader } from '@/components/ui/page-header';
import { getStorage, listProjectUsage } from '@/core/storage/usage';

export const generateMetadata = titled('allStorage');

export default async function InstanceStoragePage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const usage = await orNotFound(getStorage(caller, null));
  const t = await getTranslations();
  return (
    <Shell user={caller.user} current="allStorage">
      <PageHeader
        title={t('nav.allStorage')}
        description={`${t('storage.description')} ${t('storage.whereLimits')}`}
      />
      <UsageCard usage={usage} />
      <ProjectUsageList page={await listProjectUsage(caller, null, { page: await pageParam(props) })} />
    </Shell>
  );
}
