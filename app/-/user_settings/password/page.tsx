import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { requireUser, textParam, titled, type PageProps } from '@/app/server/pages';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { PasswordForm } from '@/components/users/password-form';
import { SingleSignOn } from '@/components/users/single-sign-on';
import { describeSignIn } from '@/core/sessions/identities';
import { config } from '@/platform/config/config';

export const generateMetadata = titled('password');

export default async function PasswordPage(props: PageProps): Promise<ReactNode> {
  const caller = await requireUser();
  const { user } = caller;
  const { hasPassword, isConnected } = await describeSignIn(caller);
  const { oidc } = config();
  const t = await getTranslations();
  return (
    <Shell user={user} current="password" narrow>
      <PageHeader
        title={t('nav.password')}
        description={t(hasPassword ? 'password.description' : 'password.none')}
      />
      {hasPassword && <PasswordForm username={user.username} />}
      {oidc && hasPassword && (
        <SingleSignOn
          provider={oidc.name ?? new URL(oidc.issuer).host}
          isConnected={isConnected}
          outcome={await textParam(props, 'provider')}
        />
      )}
    </Shell>
  );
}
