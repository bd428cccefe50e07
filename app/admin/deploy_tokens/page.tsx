import type { ReactNode } from 'react';
import { inventoryOf } from '@/app/server/inventory';
import { requireUser, titled, type PageProps } from '@/app/server/pages';
import { Shell } from '@/components/shell/shell';

export const generateMetadata = titled('allTokens');

export default async function InstanceInventoryPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  return (
    <Shell user={caller.user} current="allTokens">
      {await inventoryOf(caller, null, true, props)}
    </Shell>
  );
}
