import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { openNamespace, pageParam, titledInNamespace, type NamespacePageProps } from '@/app/server/pages';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { StorageLimitButton } from '@/components/storage/limit-button';
import { ProjectUsageList, QuotaNotice, UsageCard } from '@/components/storage/usage';
import { PageHeader } from '@/components/ui/page-header';
import { refTo } from '@/core/namespace-tree/ref';
import { getStorage, listProjectUsage } from '@/core/storage/usage';

export const generateMetadata = titledInNamespace('storage');

export default async function StoragePage(props: NamespacePageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace, allowed } = context;
  const ref = refTo(namespace);
  const storage = allowed.includes('storage:read') && (await getStorage(caller, ref));
  const t = await getTranslations();
  return (
    <Shell user={caller.user} context={context} current="storage">
      <PageHeader title={t('nav.storage')} description={t('storage.description')} />
      {storage ? (
        <>
          {storage.quota && <QuotaNotice quota={storage.quota} />}
          <UsageCard usage={storage}>
            {allowed.includes('storage:limit') && namespace.parentId === null && (
              <StorageLimitButton group={ref} limit={namespace.storageLimitBytes} />
            )}
          </UsageCard>
          {namespace.kind === 'group' && (
            <ProjectUsageList page={await listProjectUsage(caller, ref, { page: await pageParam(props) })} />
          )}
        </>
      ) : (
        <RoleNeeded context={context} action="storage:read" />
      )}
    </Shell>
  );
}
