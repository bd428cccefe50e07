import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { requireFullPath } from './support/minimal-path.mjs';

export const MAVEN_REPOSITORY = '/usr/share/maven-repo';
export const MAVEN_PLUGINS = `${MAVEN_REPOSITORY}/org/apache/maven/plugins`;

/** Servers such as nginx are installed outside an ordinary user's PATH. */
export function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

const MACOS_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

export function findChromium() {
  return (
    process.env.CHROMIUM_PATH ??
    ['chromium', 'chromium-browser', 'google-chrome'].map(findProgram).find(Boolean) ??
    (existsSync(MACOS_CHROME) ? MACOS_CHROME : undefined)
  );
}

/** With no window to draw, the headless shell runs the tests in little over half the time. */
export function findTestBrowser() {
  return process.env.CHROMIUM_PATH ?? findProgram('chromium-headless-shell') ?? findChromium();
}

/** The folder of Debian's newest PostgreSQL server. */
export function findPostgres() {
  requireFullPath("Debian's PostgreSQL");
  const versions = existsSync('/usr/lib/postgresql')
    ? readdirSync('/usr/lib/postgresql').sort().reverse()
    : [];
  return versions
    .map((version) => `/usr/lib/postgresql/${version}/bin`)
    .find((bin) => existsSync(`${bin}/initdb`));
}

/** The system's Python comes second, since a version manager may hide it. */
export function findPython(module) {
  requireFullPath('Python');
  return ['python3', '/usr/bin/python3'].find(
    (python) => spawnSync(python, ['-c', `import ${module}`]).status === 0,
  );
}

export function findNssWrapper() {
  const folders = existsSync('/usr/lib') ? readdirSync('/usr/lib').map((name) => `/usr/lib/${name}`) : [];
  return ['/usr/lib64', '/usr/lib', ...folders]
    .map((folder) => `${folder}/libnss_wrapper.so`)
    .find((path) => existsSync(path));
}

const canInstall = () => process.getuid?.() === 0 && existsSync('/etc/debian_version');

/** Each Debian package that the tests need, with how to tell that it is there. */
const NEEDED = {
  git: () => findProgram('git'),
  procps: () => findProgram('ps'),
  'git-lfs': () => findProgram('git-lfs'),
  curl: () => findProgram('curl'),
  jq: () => findProgram('jq'),
  openssl: () => findProgram('openssl'),
  'util-linux': () => findProgram('prlimit'),
  'libnss-wrapper': () => process.platform !== 'linux' || findNssWrapper(),
  skopeo: () => findProgram('skopeo'),
  podman: () => findProgram('podman'),
  'docker.io': () => findProgram('docker'),
  containerd: () => findProgram('containerd') && findProgram('ctr'),
  'docker-registry': () => findProgram('docker-registry'),
  'nginx-light': () => findProgram('nginx'),
  postgresql: findPostgres,
  pgbouncer: () => findProgram('pgbouncer'),
  squid: () => findProgram('squid'),
  age: () => findProgram('age'),
  gpg: () => findProgram('gpg'),
  'gpg-agent': () => findProgram('gpg-agent'),
  unzip: () => findProgram('unzip'),
  nuget: () => findProgram('nuget'),
  'mono-complete': () => findProgram('mono') && findProgram('xbuild'),
  twine: () => findProgram('twine'),
  'python3-pip': () => findPython('pip'),
  maven: () => findProgram('mvn'),
  'libmaven-install-plugin-java': () => existsSync(`${MAVEN_PLUGINS}/maven-install-plugin`),
  'libmaven-deploy-plugin-java': () => existsSync(`${MAVEN_PLUGINS}/maven-deploy-plugin`),
  'libmaven-dependency-plugin-java': () => existsSync(`${MAVEN_PLUGINS}/maven-dependency-plugin`),
  gradle: () => findProgram('gradle'),
  'golang-go': () => findProgram('go'),
  'python3-poetry': () => findProgram('poetry'),
  ansible: () => findProgram('ansible-playbook'),
  junit4: () => existsSync(`${MAVEN_REPOSITORY}/junit/junit/4.x`),
  chromium: findChromium,
  // It only saves time, so nobody is asked to install it.
  'chromium-headless-shell': () => !canInstall() || findProgram('chromium-headless-shell'),
  'python3-gitlab': () => findPython('gitlab'),
};

const FOR_BENCHMARKS = { wrk: () => findProgram('wrk'), fcgiwrap: () => findProgram('fcgiwrap') };
export const BENCH_PACKAGES = [
  'git',
  'curl',
  'docker-registry',
  'nginx-light',
  'postgresql',
  'pgbouncer',
  'chromium',
  ...Object.keys(FOR_BENCHMARKS),
];

export function ensureSystemPackages(names = Object.keys(NEEDED)) {
  const missing = names.filter((name) => !(NEEDED[name] ?? FOR_BENCHMARKS[name])());
  if (missing.length === 0) return;
  const install = ['install', '-y', '--no-install-recommends', ...missing];
  if (!canInstall()) {
    console.error(
      `This needs ${missing.join(', ')}. On Debian, install with:\n  sudo apt-get ${install.join(' ')}`,
    );
    process.exit(1);
  }
  console.error(`Installing ${missing.join(', ')}...`);
  const options = {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  };
  execFileSync('apt-get', ['update'], options);
  execFileSync('apt-get', install, options);
}
