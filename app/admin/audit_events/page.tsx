import type { ReactNode } from 'react';
import { listParams, orNotFound, requireUser, titled, type PageProps } from '@/app/server/pages';
import { AuditLog } from '@/components/audit/audit-log';
import { Shell } from '@/components/shell/shell';
import { listAuditEvents } from '@/core/audit/list';

export const generateMetadata = titled('allEvents');

export default async function InstanceAuditPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const query = await listParams(props);
  return (
    <Shell user={caller.user} current="allEvents">
      <AuditLog
        title="allEvents"
        page={await orNotFound(listAuditEvents(caller, null, query))}
        search={query.search}
      />
    </Shell>
  );
}
