import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { environmentOf } from './chart';
import { runProgram } from './run-program';
import { scratchFolder } from './scratch';
import { CHECKOUT, startServer } from './server';

// A stand-in for the kubelet and the image: a mount namespace with this machine's programs and the build.

/** Only root can mount, and become another user. */
export const CAN_RUN_PODS = process.platform === 'linux' && process.getuid() === 0;

const PACKAGED = [
  'package.json',
  'cli/gatepass.mjs',
  'platform/git/launcher',
  'dist',
  '.next',
  'prisma',
  'public',
  'node_modules',
];
const SYSTEM = ['/usr', '/etc', '/bin', '/sbin', '/lib', '/lib64'];

const quoted = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;

/** As a newly formatted disk is. */
export function newVolume() {
  const volume = scratchFolder();
  chmodSync(volume, 0o755);
  mkdirSync(join(volume, 'lost+found'), { mode: 0o700 });
  return volume;
}

/** What the kubelet does to a volume when it mounts it. */
export function applyFsGroup(volume, group) {
  const script = 'chgrp -hR "$1" "$0"; chmod -R ug+rw "$0"; find "$0" -type d -exec chmod ug+x,g+s {} +';
  execFileSync('sh', ['-ec', script, volume, String(group)]);
}

function imageEnvironment() {
  const [, line] = /^ENV (.*)$/m.exec(readFileSync(join(CHECKOUT, 'deploy/Dockerfile'), 'utf8'));
  return {
    PATH: '/opt:/usr/bin:/bin',
    ...Object.fromEntries(line.split(' ').map((pair) => pair.split('='))),
  };
}

/**
 * The pod of a rendered chart, whose claim is `volume`. It differs in one thing: it listens on loopback, at `port`. The
 * files in `without` are empty in it, which by default stands for a runtime that allows no user namespaces.
 */
export function podOf(rendered, { volume, port, env = {}, secrets = {}, without = ['/usr/bin/unshare'] }) {
  const { pod, container } = rendered;
  const { runAsUser, runAsGroup, fsGroup } = pod.securityContext;
  const { readOnlyRootFilesystem, allowPrivilegeEscalation, capabilities } = container.securityContext;
  const mounts = container.volumeMounts.map(({ name, mountPath }) => {
    if (!pod.volumes.find((candidate) => candidate.name === name).emptyDir) return [volume, mountPath];
    const empty = scratchFolder();
    chmodSync(empty, 0o777);
    return [empty, mountPath];
  });
  const variables = {
    ...imageEnvironment(),
    ...environmentOf(rendered, secrets),
    GATEPASS_HOST: '127.0.0.1',
    GATEPASS_PORT: port,
    ...env,
  };

  const bind = (mode) => (pair) => `bind ${mode} ${pair.map(quoted).join(' ')}`;
  const script = [
    `bind() {
      [ -e "$2" ] || return 0
      if [ -d "$2" ]; then mkdir -p ".$3"; elif [ ! -e ".$3" ]; then install -D /dev/null ".$3"; fi
      mount --rbind "$2" ".$3"
      [ "$1" = rw ] || mount -o remount,bind,ro ".$3"
    }`,
    `umask 022; root=${quoted(scratchFolder())}; mount -t tmpfs -o mode=755 none "$root"; cd "$root"`,
    `for path in ${SYSTEM.join(' ')}; do if [ -L $path ]; then cp -P $path .; else bind ro $path $path; fi; done`,
    ...[
      ...PACKAGED.map((path) => [join(CHECKOUT, path), `/opt/gatepass/${path}`]),
      [process.execPath, '/opt/node'],
    ].map(bind('ro')),
    ...[['/dev', '/dev'], ['/proc', '/proc'], ...mounts].map(bind('rw')),
    ...without.map((path) => `for file in ${path}; do mount --bind /dev/null ".$file"; done`),
    'mkdir old; pivot_root . old; cd /; umount --lazy /old',
    readOnlyRootFilesystem ? 'mount -o remount,bind,ro /' : '',
    'cd /var/lib/gatepass; exec "$@"',
  ].join('\n');
  const enter = [
    ...['unshare', '--mount', 'sh', '-ec', script, 'pod'],
    ...['setpriv', `--reuid=${runAsUser}`, `--regid=${runAsGroup}`],
    fsGroup ? `--groups=${fsGroup}` : '--clear-groups',
    ...(allowPrivilegeEscalation ? [] : ['--no-new-privs']),
    ...(capabilities.drop.includes('ALL') ? ['--bounding-set=-all'] : []),
    ...['env', '-i', ...Object.entries(variables).map(([name, value]) => `${name}=${value}`)],
  ];
  const gatepass = [...enter, 'node', '/opt/gatepass/cli/gatepass.mjs'];
  const host = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const run = ([program, ...args]) => runProgram(program, args, { env: host });

  return {
    exec: (...command) => run([...enter, ...command]),
    gatepass: (...args) => run([...gatepass, ...args]),
    start() {
      if (fsGroup) applyFsGroup(volume, fsGroup);
      return startServer({ command: gatepass, port, dataDir: volume, env: host });
    },
  };
}
