import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { openNamespace, titledInNamespace, type NamespacePageProps } from '@/app/server/pages';
import { AccessPolicyForm } from '@/components/access-policy/form';
import { DeleteNamespace } from '@/components/namespaces/delete-namespace';
import { RenameForm } from '@/components/namespaces/rename-form';
import { TransferNamespace } from '@/components/namespaces/transfer';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { getAccessPolicy } from '@/core/access-policy/settings';
import { refTo } from '@/core/namespace-tree/ref';
import { config } from '@/platform/config/config';

export const generateMetadata = titledInNamespace('general');

export default async function GeneralSettingsPage(props: NamespacePageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace, allowed } = context;
  const t = await getTranslations('settings');
  return (
    <Shell user={caller.user} context={context} current="general" narrow>
      <PageHeader title={t('generalTitle')} />
      {allowed.includes('namespace:update') ? (
        <RenameForm
          key={namespace.id}
          namespace={namespace}
          instanceUrl={config().consoleUrl}
          labelled={context.label !== undefined}
        />
      ) : (
        <RoleNeeded context={context} action="namespace:update" />
      )}
      {allowed.includes('access-policy:manage') && (
        <AccessPolicyForm
          key={`policy-${namespace.id}`}
          group={refTo(namespace)}
          policy={await getAccessPolicy(caller, refTo(namespace))}
        />
      )}
      {allowed.includes('namespace:transfer') && namespace.parentId !== null && (
        <TransferNamespace key={`transfer-${namespace.id}`} namespace={namespace} />
      )}
      {allowed.includes('namespace:delete') && <DeleteNamespace namespace={namespace} />}
    </Shell>
  );
}
