import { useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { CONNECT_RETURN_PATH } from '@/core/sessions/sign-in-error';
import { Badge } from '../ui/badge';
import { Card, CardBody, CardHeader } from '../ui/card';
import { Notice } from '../ui/notice';
import { ProviderButton } from './provider-button';

interface SingleSignOnProps {
  provider: string;
  isConnected: boolean;
  /** The account that the user just chose at the provider is somebody else's here. */
  wasTaken: boolean;
}

export function SingleSignOn({ provider, isConnected, wasTaken }: SingleSignOnProps): ReactNode {
  const t = useTranslations('singleSignOn');
  return (
    <Card>
      <CardHeader title={t('title')}>
        {isConnected && <Badge tone="accent">{t('connected')}</Badge>}
      </CardHeader>
      <CardBody className="space-y-4">
        <p className="text-muted">{t(isConnected ? 'connectedHelp' : 'connectHelp', { provider })}</p>
        {wasTaken && (
          <Notice tone="danger" alert>
            {t('taken')}
          </Notice>
        )}
        <ProviderButton destination={CONNECT_RETURN_PATH}>
          {t(isConnected ? 'reconnect' : 'connect')}
        </ProviderButton>
      </CardBody>
    </Card>
  );
}
