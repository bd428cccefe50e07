import type { Config } from 'tailwindcss';

// Each has a light and a dark value in app/globals.css.
const COLORS = [
  'canvas',
  'surface',
  'sunken',
  'hover',
  'line',
  'line-strong',
  'ink',
  'muted',
  'accent',
  'accent-hover',
  'accent-soft',
  'on-accent',
  'danger',
  'danger-soft',
  'warning',
  'warning-soft',
];

const config: Config = {
  content: ['./app/**/*.tsx', './components/**/*.{ts,tsx}'],
  theme: {
    extend: {
      colors: Object.fromEntries(COLORS.map((name) => [name, `var(--${name})`])),
      fontFamily: {
        sans: ['Pretendard Variable', 'system-ui', 'sans-serif'],
        mono: ['JetBrains Mono Variable', 'Pretendard Variable', 'ui-monospace', 'monospace'],
      },
    },
  },
};

export default config;
