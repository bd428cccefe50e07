import type { ReactNode } from 'react';
import { chosenParent } from '@/app/server/chosen-parent';
import { requireUser, textParam, titled, type PageProps } from '@/app/server/pages';
import { NewNamespace } from '@/components/namespaces/new-namespace';
import { listPossibleParents } from '@/core/namespaces/list';
import { config } from '@/platform/config/config';

export const generateMetadata = titled('newProject');

export default async function NewProjectPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const possible = await listPossibleParents(caller, 'project', { perPage: 1 });
  const onlyChoice = possible.total === 1 ? possible.items[0] : undefined;
  const parent = (await chosenParent(caller, await textParam(props, 'namespace_id'))) ?? onlyChoice;
  return (
    <NewNamespace
      user={caller.user}
      kind="project"
      parent={parent}
      needsGroup={possible.total === 0}
      instanceUrl={config().consoleUrl}
    />
  );
}
