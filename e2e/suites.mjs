// Which tests `npm test` runs, and which it leaves to `npm run test:all`.
import { readdirSync } from 'node:fs';

/**
 * What `npm test` leaves out, by the reason that it prints. Every other file is in it, so a new one goes here if it
 * needs more than Node, npm and git, or if it is slow. A name that ends in a slash is a folder.
 */
const LONG_TESTS = {
  'docker, podman and skopeo': [
    'ci/jobs.test.ts',
    'keyless/clients.test.ts',
    'proxy/real-upstream.test.ts',
    'registry/clients.test.ts',
    'deploy-tokens/deployment.test.ts',
    'deploy-tokens/rotation.test.ts',
  ],
  'the other real clients, from pnpm and Maven to go, containerd and Ansible': [
    'clients/',
    'git/lfs.test.ts',
    'git/lfs-archives.test.ts',
    'git/mirror-content.test.ts',
    'packages/helm-and-generic.test.ts',
    'packages/maven.test.ts',
    'packages/nuget.test.ts',
    'packages/pypi.test.ts',
    'snippets/',
  ],
  'tests that use bash, curl, openssl, python, ps or prlimit': [
    'access/external-authorization.test.ts',
    'ci/untrusted-variables.test.ts',
    'git/downloads.test.ts',
    'git/launcher.test.ts',
    'packages/bad-uploads.test.ts',
    'registry/storage.test.ts',
    'server/lifecycle.test.ts',
    'server/monitoring.test.ts',
  ],
  'Kubernetes, database TLS, sign-on providers, mail relays, egress proxies and keys': [
    'infrastructure/',
    'sign-on/',
  ],
  'the cluster and the faults': ['cluster/', 'faults/'],
  'slow tests of mirrors, backups, notices, the proxy and more': [
    'access/under-load.test.ts',
    'api/delete-under-load.test.ts',
    'demo/',
    'deploy-tokens/leak-reports.test.ts',
    'git/mirror-credentials.test.ts',
    'git/mirror.test.ts',
    'keyless/restore.test.ts',
    'model/',
    'git/pack-cache.test.ts',
    'proxy/stand-in.test.ts',
    'proxy/upstreams.test.ts',
    'server/backup.test.ts',
    'server/database-settings.test.ts',
    'server/external-database.test.ts',
    'server/install.test.ts',
    'server/reset-password.test.ts',
    'deploy-tokens/activity.test.ts',
    'deploy-tokens/notices.test.ts',
    'users/instance.test.ts',
    'releases/over-time.test.ts',
  ],
  'the other browser tests': ['console/'],
};

/** The one browser test that `npm test` runs all the same, if it has a browser. */
const MAIN_JOB = 'console/main-job.spec.ts';

const covers = (name, file) => (name.endsWith('/') ? file.startsWith(name) : file === name);

/** Every test file below e2e/, with the reason why `npm test` leaves it out, if it does. */
export function listTestFiles() {
  const files = readdirSync(import.meta.dirname, { recursive: true })
    .filter((file) => /\.(test|spec)\.ts$/.test(file) && !file.startsWith('tools/'))
    .sort();
  const stale = [MAIN_JOB, ...Object.values(LONG_TESTS).flat()].filter(
    (name) => !files.some((file) => covers(name, file)),
  );
  if (stale.length > 0) throw new Error(`e2e/suites.mjs names tests that do not exist: ${stale.join(', ')}`);

  const reasonFor = (file) =>
    Object.keys(LONG_TESTS).find((reason) => LONG_TESTS[reason].some((name) => covers(name, file)));
  return files.map((file) => ({
    path: `e2e/${file}`,
    reason: file === MAIN_JOB ? undefined : reasonFor(file),
  }));
}
