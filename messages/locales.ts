import type en from './en.json';

export const LOCALES = ['en', 'ko'] as const;

export type Locale = (typeof LOCALES)[number];

declare module 'next-intl' {
  interface AppConfig {
    Locale: Locale;
    Messages: typeof en;
  }
}
