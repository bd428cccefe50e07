import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { openPlace, titledInPlace, type PlacePageProps } from '@/app/server/pages';
import { DeleteNamespace } from '@/components/namespaces/delete-namespace';
import { RenameForm } from '@/components/namespaces/rename-form';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { config } from '@/platform/config/config';

export const generateMetadata = titledInPlace('general');

export default async function GeneralSettingsPage(props: PlacePageProps): Promise<ReactNode> {
  const { caller, place } = await openPlace(props);
  const { namespace, allowed } = place;
  const t = await getTranslations('settings');
  return (
    <Shell user={caller.user} place={place} current="general" narrow>
      <PageHeader title={t('generalTitle')} />
      {allowed.includes('namespace:update') ? (
        <RenameForm
          key={namespace.id}
          namespace={namespace}
          instanceUrl={config().consoleUrl}
          labelled={place.label !== undefined}
        />
      ) : (
        <RoleNeeded place={place} action="namespace:update" />
      )}
      {allowed.includes('namespace:delete') && <DeleteNamespace namespace={namespace} />}
    </Shell>
  );
}
