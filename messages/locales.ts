import type en from './en.json';

export const LOCALES = ['en', 'ko'] as const;

export type Locale = (typeof LOCALES)[number];

export const LOCALE_COOKIE = 'gatepass-locale';

declare module 'next-intl' {
  interface AppConfig {
    Locale: Locale;
    Messages: typeof en;
  }
}
