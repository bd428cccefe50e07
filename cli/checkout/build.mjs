import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { makePortable } from './portable.mjs';
import { buildStep, digestOf, ROOT, run, step, ToolError } from './steps.mjs';
import { compressScripts } from './compress-scripts.mjs';

const SHARED_SOURCES = [
  'core',
  'platform',
  'messages',
  'prisma/schema.prisma',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
];
const SERVER_SOURCES = [...SHARED_SOURCES, 'cli', 'gateway', 'server'];
const CONSOLE_SOURCES = [
  ...SHARED_SOURCES,
  'app',
  'components',
  'gateway',
  'proxy.ts',
  'next.config.mjs',
  'postcss.config.mjs',
  'tailwind.config.ts',
];

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function lockedPackages(file) {
  return JSON.parse(readFileSync(join(ROOT, file), 'utf8')).packages;
}

/**
 * npm writes its record of node_modules last, so an interrupted install does not count.
 * @returns {boolean}
 */
function isInstalled() {
  try {
    const installed = lockedPackages('node_modules/.package-lock.json');
    return Object.entries(lockedPackages('package-lock.json')).every(
      ([path, { version, optional }]) =>
        path === '' || (installed[path] ? installed[path].version === version : optional),
    );
  } catch {
    return false;
  }
}

/** @returns {Promise<void>} */
export async function installDependencies() {
  // No install script is needed, and Prisma's would download an engine that is never used.
  await step('Installing dependencies', isInstalled, () =>
    run('npm', [
      'ci',
      // A global install from Git passes its setting down to this one.
      '--global=false',
      '--include=dev',
      '--include=optional',
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      '--loglevel=error',
    ]),
  );
  const target = {
    title: 'Generating the database client',
    name: 'prisma',
    digest: digestOf(['prisma/schema.prisma', 'package-lock.json']),
    output: 'platform/database/generated/client.ts',
  };
  await buildStep(target, () =>
    run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], {
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      CHECKPOINT_DISABLE: '1',
    }),
  );
}

/**
 * @param {string} outfile
 * @returns {import('esbuild').BuildOptions}
 */
export function serverBundleOptions(outfile) {
  return {
    absWorkingDir: ROOT,
    entryPoints: { [basename(outfile, '.js')]: 'cli/main.ts' },
    outdir: dirname(outfile),
    // So that what is imported on demand is not loaded at every start.
    splitting: true,
    bundle: true,
    // One file loads far quicker than thousands. These are native, or Next.js loads them too.
    external: [
      'next',
      'pg',
      'pino',
      '@prisma/client',
      '@node-rs/argon2',
      'fs-native-extensions',
      '@aws-sdk/*',
    ],
    // The marker that keeps server code out of the browser throws anywhere but in Next.js.
    alias: { 'server-only': './node_modules/server-only/empty.js' },
    // Next.js later wraps the global Date to watch its renders, which would slow every request of the gateway.
    banner: {
      js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url), { Date } = globalThis;",
    },
    minifyWhitespace: true,
    lineLimit: 200,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    logLevel: 'warning',
  };
}

/**
 * Runs esbuild as part of a step. Its messages are shown only if it fails.
 * @param {import('esbuild').BuildOptions} options
 * @returns {Promise<void>}
 */
async function bundle(options) {
  const { build, formatMessages, stop } = await import('esbuild');
  try {
    await build({ ...options, logLevel: 'silent' });
  } catch (error) {
    const { errors, warnings = [] } = /** @type {Partial<import('esbuild').BuildFailure>} */ (error);
    if (!errors) throw error;
    const messages = [
      ...(await formatMessages(warnings, { kind: 'warning' })),
      ...(await formatMessages(errors, { kind: 'error' })),
    ];
    throw new ToolError('esbuild could not bundle the source', messages.join(''));
  } finally {
    await stop();
  }
}

/** @returns {Promise<void>} */
export async function buildServer() {
  await installDependencies();
  const target = {
    title: 'Building the server',
    name: 'server',
    digest: digestOf(SERVER_SOURCES),
    output: 'dist/cli.js',
  };
  await buildStep(target, async () => {
    rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
    const define = { 'process.env.GATEPASS_REVISION': JSON.stringify(target.digest.slice(0, 11)) };
    await bundle({ ...serverBundleOptions(target.output), define });
  });
}

/** @returns {Promise<void>} */
export function buildConsole() {
  const target = {
    title: 'Building the console',
    name: 'console',
    digest: digestOf(CONSOLE_SOURCES),
    output: '.next/BUILD_ID',
  };
  return buildStep(target, () =>
    run(process.execPath, ['node_modules/next/dist/bin/next', 'build'], {
      NODE_ENV: 'production',
      NEXT_TELEMETRY_DISABLED: '1',
    })
      .then(makePortable)
      .then(() => compressScripts(join(ROOT, '.next/static/chunks'))),
  );
}
