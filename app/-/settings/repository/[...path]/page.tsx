import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { openPlace, titledInPlace, type PlacePageProps } from '@/app/server/pages';
import { DeployTokensPanel } from '@/components/deploy-tokens/panel';
import { MirrorPanel } from '@/components/mirror/panel';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { MAX_PER_PAGE } from '@/core/input/paging';
import { getMirror } from '@/core/mirrors/mirrors';
import { listContents } from '@/core/namespaces/list';
import { refTo } from '@/core/namespaces/ref';
import { areDeployTokensBarred } from '@/core/settings/load';
import { config } from '@/platform/config/config';

export const generateMetadata = titledInPlace('repository');

export default async function RepositorySettingsPage(props: PlacePageProps): Promise<ReactNode> {
  const { caller, place } = await openPlace(props);
  const { namespace, allowed } = place;
  const t = await getTranslations('settings');
  const projects =
    namespace.kind === 'project'
      ? [namespace]
      : (await listContents(caller, refTo(namespace), { kind: 'project', deep: true, perPage: MAX_PER_PAGE }))
          .items;

  return (
    <Shell user={caller.user} place={place} current="repository">
      <PageHeader title={t('repositoryTitle')} />
      {allowed.includes('deploy-token:read') ? (
        <DeployTokensPanel
          key={namespace.id}
          holder={{ ...refTo(namespace), fullPath: namespace.fullPath }}
          canManage={allowed.includes('deploy-token:create')}
          barred={await areDeployTokensBarred()}
          instanceUrl={config().url}
          projects={projects.map(({ id, fullPath }) => ({ id, fullPath }))}
        />
      ) : (
        <RoleNeeded place={place} action="deploy-token:read" />
      )}
      {allowed.includes('mirror:manage') && (
        <MirrorPanel project={refTo(namespace)} initial={await getMirror(caller, refTo(namespace))} />
      )}
    </Shell>
  );
}
