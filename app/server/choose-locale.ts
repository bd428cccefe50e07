import Negotiator from 'negotiator';
import { LOCALES, type Locale } from '@/messages/locales';

/** The user's own choice, then the browser's preference, then English. */
export function chooseLocale(chosen: string | undefined, acceptLanguage: string | null): Locale {
  const negotiator = new Negotiator({ headers: { 'accept-language': acceptLanguage ?? 'en' } });
  const wanted = [chosen, negotiator.language([...LOCALES])];
  return wanted.map((name) => LOCALES.find((locale) => locale === name)).find(Boolean) ?? 'en';
}
