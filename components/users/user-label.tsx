import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import type { UserView } from '@/core/users/view';
import { Avatar } from '../ui/avatar';
import { Badge } from '../ui/badge';
import { Detail } from '../ui/detail';
import { Shortened } from '../ui/shortened';

export function UserLabel({ user, isViewer }: { user: UserView; isViewer: boolean }): ReactNode {
  const t = useTranslations('users');
  return (
    <div className="flex items-center gap-3">
      <Avatar id={user.id} name={user.name} round />
      <div className="min-w-0">
        <p className="flex flex-wrap items-center gap-x-2">
          <Shortened text={user.name} />
          {isViewer && <Badge tone="accent">{t('you')}</Badge>}
          {user.blocked && <Badge tone="danger">{t('blocked')}</Badge>}
        </p>
        <Detail>
          <Shortened text={`@${user.username}`} />
        </Detail>
      </div>
    </div>
  );
}
