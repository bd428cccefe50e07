import { cookies, headers } from 'next/headers';
import { getRequestConfig } from 'next-intl/server';
import en from '@/messages/en.json';
import ko from '@/messages/ko.json';
import { LOCALE_COOKIE, type Locale } from '@/messages/locales';
import { chooseLocale } from './choose-locale';

const MESSAGES: Record<Locale, typeof en> = { en, ko };

export default getRequestConfig(async () => {
  const locale = chooseLocale(
    (await cookies()).get(LOCALE_COOKIE)?.value,
    (await headers()).get('accept-language'),
  );
  return { locale, messages: MESSAGES[locale], timeZone: 'UTC' };
});
