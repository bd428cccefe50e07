import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { pageParam, requireUser, titled, type PageProps } from '@/app/server/pages';
import { NoticeList } from '@/components/deploy-tokens/notices';
import { LeakNoticeList } from '@/components/leaks/notices';
import { Shell } from '@/components/shell/shell';
import { QuotaNotice } from '@/components/storage/usage';
import { PageHeader } from '@/components/ui/page-header';
import { listNotices } from '@/core/deploy-tokens/notices/list';
import { listLeakNotices } from '@/core/leaks/notices';
import { listFullGroups } from '@/core/storage/usage';

export const generateMetadata = titled('notices');

export default async function NoticesPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const t = await getTranslations();
  const notices = await listNotices(caller, { page: await pageParam(props) });
  const leaks = await listLeakNotices(caller, { page: await pageParam(props, 'leaks') });
  return (
    <Shell user={caller.user} current="notices">
      <PageHeader title={t('nav.notices')} description={t('notices.description')} />
      {(await listFullGroups(caller)).map((quota) => (
        <QuotaNotice key={quota.fullPath} quota={quota} linked />
      ))}
      {leaks.total > 0 && <LeakNoticeList page={leaks} />}
      {(notices.total > 0 || leaks.total === 0) && <NoticeList page={notices} />}
    </Shell>
  );
}
