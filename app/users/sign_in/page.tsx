import { redirect } from 'next/navigation';
import { getTranslations } from 'next-intl/server';
import type { ReactNode } from 'react';
import { currentCaller } from '@/app/server/auth';
import { textParam, titled, type PageProps } from '@/app/server/pages';
import { returnPath } from '@/app/server/return-path';
import { Standalone } from '@/components/shell/standalone';
import { SignInForm } from '@/components/users/sign-in-form';

export const generateMetadata = titled('signIn');

export default async function SignInPage(props: PageProps): Promise<ReactNode> {
  const destination = returnPath(await textParam(props, 'redirect_to'));
  if ((await currentCaller()).kind === 'session') redirect(destination);
  const t = await getTranslations('signIn');
  return (
    <Standalone title={t('title')} description={t('description')}>
      <SignInForm destination={destination} />
    </Standalone>
  );
}
