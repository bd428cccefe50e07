import { getTranslations } from 'next-intl/server';
import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { listParams, openNamespace, titledInNamespace, type NamespacePageProps } from '@/app/server/pages';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { TrashList } from '@/components/undo/trash-list';
import { refTo } from '@/core/namespace-tree/ref';
import { listTrash } from '@/core/undo/list';

export const generateMetadata = titledInNamespace('trash');

export default async function TrashPage(props: NamespacePageProps): Promise<ReactNode> {
  const { caller, context } = await openNamespace(props);
  const { namespace, allowed } = context;
  if (namespace.kind !== 'project') notFound();
  const query = await listParams(props);
  const t = await getTranslations();
  return (
    <Shell user={caller.user} context={context} current="trash">
      <PageHeader title={t('nav.trash')} description={t('trash.description')} />
      {allowed.includes('trash:read') ? (
        <TrashList
          project={refTo(namespace)}
          page={await listTrash(caller, refTo(namespace), query)}
          search={query.search}
          canPurge={allowed.includes('trash:purge')}
        />
      ) : (
        <RoleNeeded context={context} action="trash:read" />
      )}
    </Shell>
  );
}
