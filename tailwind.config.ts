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
      fontSize: { small: '0.8125rem' },
      keyframes: { progress: { from: { transform: 'scaleX(0)' }, to: { transform: 'scaleX(0.9)' } } },
      animation: { progress: 'progress 8s cubic-bezier(0, 0.9, 0.1, 1) 150ms both' },
      fontFamily: {
        sans: ['Pretendard Variable', 'system-ui', 'sans-serif'],
        mono: ['JetBrains Mono Variable', 'Pretendard Variable', 'ui-monospace', 'monospace'],
      },
    },
  },
};

export default config;
