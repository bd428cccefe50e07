'use client';

import { useTranslations } from 'next-intl';
import { createContext, use, type ReactNode } from 'react';
import type { FailureCounts } from '@/core/outbox/failures';
import { DELIVERIES_PATH } from '@/core/outbox/urls';
import { Badge } from '../ui/badge';
import { Link } from '../ui/link';
import { Notice } from '../ui/notice';

const NONE = { mail: 0, mailbox: 0, webhook: 0 };
const Counts = createContext<FailureCounts>(NONE);

/** Only an administrator has counts. */
export function FailureCountsProvider(props: {
  counts: FailureCounts | undefined;
  children: ReactNode;
}): ReactNode {
  return <Counts value={props.counts ?? NONE}>{props.children}</Counts>;
}

/** Not for webhooks or single mailboxes, or any Maintainer could put a banner on the administrators' every page. */
export function FailingMailBanner(): ReactNode {
  const t = useTranslations('deliveries');
  const { mail } = use(Counts);
  if (mail === 0) return null;
  return (
    <Notice tone="danger">
      {t.rich('banner', {
        count: mail,
        link: (text) => (
          <Link href={DELIVERIES_PATH} className="font-medium whitespace-nowrap underline">
            {text}
          </Link>
        ),
      })}
    </Notice>
  );
}

export function FailingBadge(): ReactNode {
  const t = useTranslations('deliveries');
  const { mail, mailbox, webhook } = use(Counts);
  const count = mail + mailbox + webhook;
  if (count === 0) return null;
  return (
    <span className="ml-auto flex">
      <Badge tone="danger">{t('failingCount', { count })}</Badge>
    </span>
  );
}
