import type { ReactNode } from 'react';
import { chosenParent } from '@/app/server/chosen-parent';
import { requireUser, textParam, titled, type PageProps } from '@/app/server/pages';
import { NewNamespace } from '@/components/namespaces/new-namespace';
import { config } from '@/platform/config/config';

export const generateMetadata = titled('newGroup');

export default async function NewGroupPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const parent = await chosenParent(caller, await textParam(props, 'parent_id'));
  return <NewNamespace user={caller.user} kind="group" parent={parent} instanceUrl={config().consoleUrl} />;
}
