import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { requireUser, titled } from '@/app/server/pages';
import { Shell } from '@/components/shell/shell';
import { PageHeader } from '@/components/ui/page-header';
import { PasswordForm } from '@/components/users/password-form';

export const generateMetadata = titled('password');

export default async function PasswordPage(): Promise<ReactNode> {
  const { user } = await requireUser();
  const t = await getTranslations();
  return (
    <Shell user={user} current="password" narrow>
      <PageHeader title={t('nav.password')} description={t('password.description')} />
      <PasswordForm username={user.username} />
    </Shell>
  );
}
