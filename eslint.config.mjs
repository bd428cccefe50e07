import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import next from '@next/eslint-plugin-next';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const LAYERS = ['app', 'cli', 'components', 'core', 'gateway', 'platform', 'server'];
const TESTS = ['**/*.test.ts', 'e2e/**', 'bench/**', '*.config.{ts,mjs}'];

const WEB = {
  regex: '^(next|react|react-dom|hono|@hono|next-auth|next-intl)(/|$)',
  message: 'No HTTP or React here.',
};

/** Imports point one way: cli -> server -> gateway, app -> core -> platform. */
function layer(name, mayImport, ...extra) {
  const forbidden = LAYERS.filter((other) => other !== name && !mayImport.includes(other));
  const upwards = {
    regex: `^(@/|(\\.\\./)+)(${forbidden.join('|')})/`,
    message: `${name} may not import this layer.`,
  };
  return {
    files: [`${name}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [upwards, ...extra] }] },
  };
}

/** A folder of `core` imports only those before it, so no two depend on each other. */
const CORE_ORDER = [
  'errors',
  'input',
  'namespace-tree',
  'access',
  'audit',
  'blobs',
  'instance-key',
  'leavers',
  'instance-settings',
  'users',
  'second-factor',
  'group-links',
  'sessions',
  'members',
  'personal-tokens',
  'external-authorization',
  'quota',
  'trash',
  'release-policy',
  'protected-refs',
  'repositories',
  'mirrors',
  'images',
  'proxy',
  'packages',
  'retention',
  'undo',
  'webhooks',
  'outbox',
  'deploy-tokens',
  'trust-rules',
  'activity',
  'tighten',
  'ci',
  'leaks',
  'storage',
  'access-policy',
  'namespaces',
  'revocations',
  'backup',
  'instance',
];

function coreFolder({ name }) {
  if (!CORE_ORDER.includes(name)) throw new Error(`Add core/${name} to CORE_ORDER in eslint.config.mjs.`);
  const later = CORE_ORDER.slice(CORE_ORDER.indexOf(name) + 1);
  const upwards = {
    regex: `^(@/core/|(\\.\\./)+)(${later.join('|')})(/|$)`,
    message: `core/${name} may import only the folders before it in CORE_ORDER.`,
  };
  return { ...layer('core', ['platform'], WEB, upwards), files: [`core/${name}/**`] };
}

export default defineConfig(
  globalIgnores([
    '.next',
    '.build',
    'dist',
    'test-results',
    'e2e/tools/.conda',
    'platform/database/generated',
    'next-env.d.ts',
  ]),
  js.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['app/**', 'components/**'],
    extends: [reactHooks.configs.flat.recommended],
    plugins: { '@next/next': next },
    rules: {
      ...next.configs.recommended.rules,
      // With a catch-all page, this takes every address for a page of the console.
      '@next/next/no-html-link-for-pages': 'off',
      'no-restricted-syntax': [
        'error',
        {
          selector: `JSXText[value=/[a-z]{2}/i]:not([value=/^\\s*Gatepass\\s*$/]), JSXAttribute[name.name=/^(aria-label|label|title|description|placeholder)$/] > Literal[value=/ /]`,
          message: "The console's text belongs in messages/.",
        },
      ],
    },
  },
  {
    files: ['core/**', 'gateway/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `BinaryExpression[operator='in'][right.name='caller']`,
          message: "Switch on the caller's kind. A test for a field also lets in a new kind that has it.",
        },
      ],
    },
  },
  // `tsc` does not read these, and CI never runs the benchmarks.
  { files: TESTS, rules: { 'no-undef': 'error' } },
  { files: ['e2e/console/**', 'bench/*-console.bench.ts'], languageOptions: { globals: globals.browser } },
  layer('platform', [], WEB),
  layer('core', ['platform'], WEB),
  readdirSync(new URL('core', import.meta.url), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(coreFolder),
  layer('gateway', ['core', 'platform']),
  layer('server', ['gateway', 'core', 'platform']),
  layer('cli', ['server', 'gateway', 'core', 'platform']),
  layer('app', ['components', 'core', 'platform'], {
    regex: '^@/platform/database',
    message: 'Pages and actions reach data through core.',
  }),
  // Where there is no custom server, this route handler mounts the gateway's REST API.
  { ...layer('app', ['gateway', 'core']), files: ['app/api/v4/**'] },
  layer('components', ['app', 'core'], {
    regex: '^@/app/(?!actions/)',
    message: 'Of app, only the server actions.',
  }),
);
