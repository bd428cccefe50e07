'use client';

import { Languages, SunMoon } from 'lucide-react';
import { useLocale, useTranslations } from 'next-intl';
import type { ReactNode } from 'react';
import { LOCALES } from '@/messages/locales';
import { ifConnected } from '../forms/if-connected';
import { Button } from '../ui/button';
import { Menu, MenuChoices } from '../ui/menu';
import { useNavigation } from '../ui/navigation';
import { LOCALE_COOKIE, remember, THEME_COOKIE } from './cookies';
import { themeOf, THEMES, type Theme } from './theme';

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

export function Preferences({ signedIn }: { signedIn?: boolean }): ReactNode {
  const t = useTranslations('preferences');
  const locale = useLocale();
  const { refresh } = useNavigation();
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
            if (signedIn) ifConnected(refresh);
            else void refresh();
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
