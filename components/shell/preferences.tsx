'use client';

import { Languages, SunMoon } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useLocale, useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { LOCALE_COOKIE, LOCALES } from '@/messages/locales';
import { Button } from '../ui/button';
import { Menu, MenuChoices } from '../ui/menu';
import { THEME_COOKIE, themeOf, THEMES, type Theme } from './theme';

const YEAR_SECONDS = 365 * 24 * 60 * 60;

function remember(name: string, value: string): void {
  document.cookie = `${name}=${value}; path=/; max-age=${YEAR_SECONDS}; samesite=lax`;
}

function applyTheme(theme: Theme): void {
  remember(THEME_COOKIE, theme);
  document.documentElement.dataset.theme = theme;
}

/** Rendered only while its menu is open, which is always in a browser. */
function ThemeChoices(): ReactNode {
  const t = useTranslations('preferences.themes');
  const options = THEMES.map((value) => ({ value, label: t(value) }));
  return (
    <MenuChoices
      value={themeOf(document.documentElement.dataset.theme)}
      options={options}
      onChange={applyTheme}
    />
  );
}

export function Preferences(): ReactNode {
  const t = useTranslations('preferences');
  const locale = useLocale();
  const router = useRouter();
  return (
    <div className="flex shrink-0">
      <Menu
        trigger={
          <Button variant="ghost" size="icon" aria-label={t('language')} title={t('language')}>
            <Languages />
          </Button>
        }
      >
        <MenuChoices
          value={locale}
          options={LOCALES.map((value) => ({ value, lang: value, label: t(`languages.${value}`) }))}
          onChange={(value) => {
            remember(LOCALE_COOKIE, value);
            router.refresh();
          }}
        />
      </Menu>
      <Menu
        trigger={
          <Button variant="ghost" size="icon" aria-label={t('theme')} title={t('theme')}>
            <SunMoon />
          </Button>
        }
      >
        <ThemeChoices />
      </Menu>
    </div>
  );
}
