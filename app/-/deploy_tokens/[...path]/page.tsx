import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { inventoryOf } from '@/app/server/inventory';
import { openPlace, titledInPlace, type PlacePageProps } from '@/app/server/pages';
import { RoleNeeded } from '@/components/shell/role-needed';
import { Shell } from '@/components/shell/shell';

export const generateMetadata = titledInPlace('inventory');

export default async function GroupInventoryPage(props: PlacePageProps): Promise<ReactNode> {
  const { caller, place } = await openPlace(props);
  const { namespace, allowed } = place;
  if (namespace.kind !== 'group') notFound();
  return (
    <Shell user={caller.user} place={place} current="inventory">
      {allowed.includes('deploy-token:read') ? (
        await inventoryOf(caller, namespace.id, allowed.includes('deploy-token:revoke'), props)
      ) : (
        <RoleNeeded place={place} action="deploy-token:read" />
      )}
    </Shell>
  );
}
