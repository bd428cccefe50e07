import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import {
  listParams,
  openNamespace,
  orNotFound,
  titledInNamespace,
  type ItemPageProps,
} from '@/app/server/pages';
import { VersionList } from '@/components/images/version-list';
import { Shell } from '@/components/shell/shell';
import { code } from '@/components/ui/code';
import { PageHeader } from '@/components/ui/page-header';
import { listVersions } from '@/core/images/browse';
import { imageAddress, imageName } from '@/core/images/names';
import { refTo } from '@/core/namespace-tree/ref';
import { registryPath } from '@/core/namespace-tree/urls';
import { config } from '@/platform/config/config';

export const generateMetadata = titledInNamespace('containerRegistry');

export default async function ImagePage(props: ItemPageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace: project, allowed } = context;
  const query = await listParams(props);
  const id = Number((await props.params).id);
  const { suffix, page } = await orNotFound(listVersions(caller, refTo(project), id, query));
  const address = imageAddress(config().url, project.fullPath, suffix);
  const t = await getTranslations('images');
  return (
    <Shell user={caller.user} context={context} current="containerRegistry">
      <PageHeader
        title={imageName(project.path, suffix)}
        description={code(address)}
        back={{ href: registryPath(project), label: t('list') }}
      />
      <VersionList
        address={address}
        path={`${registryPath(project)}/${id}`}
        deletableName={allowed.includes('image:delete') ? imageName(project.fullPath, suffix) : undefined}
        page={page}
        search={query.search}
      />
    </Shell>
  );
}
