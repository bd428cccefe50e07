import { chmodSync, chownSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { admin } from '../support/api';
import { clone, remote } from '../support/git';
import { mustRun, UNPRIVILEGED } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { CHECKOUT, withServer } from '../support/server';
import { refOf, replayAction, signIn } from '../support/session';

const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));

/** With the checkout's lock file, so that npm takes the versions that it has in its cache. */
async function install(tarball, folder) {
  const { packages } = JSON.parse(readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8'));
  writeFileSync(join(folder, 'package.json'), '{}');
  writeFileSync(
    join(folder, 'package-lock.json'),
    JSON.stringify({ lockfileVersion: 3, packages: { ...packages, '': {} } }),
  );
  await mustRun(
    'npm',
    ['install', '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund', tarball],
    { cwd: folder, env: process.env },
  );
}

it(
  'installs from the tarball, and does the main job as an ordinary user from another folder',
  { timeout: 400_000 },
  async () => {
    const [prefix, home] = [scratchFolder(), scratchFolder()];
    const [{ filename, files }] = JSON.parse(
      await mustRun('npm', ['pack', '--json', `--pack-destination=${prefix}`], { cwd: CHECKOUT }),
    );
    expect(
      files
        .map(({ path }) => path)
        .filter((path) =>
          /\.(test|spec|bench)\.|^(e2e|bench|cli\/checkout|\.build|\.next\/(cache|build\/|trace))|\.map$/.test(
            path,
          ),
        ),
    ).toEqual([]);
    await install(`./${filename}`, prefix);
    // The test's own Node may lie in a folder that only root can enter.
    copyFileSync(process.execPath, join(prefix, 'node'));
    chmodSync(prefix, 0o755);
    if (UNPRIVILEGED.uid) chownSync(home, UNPRIVILEGED.uid, UNPRIVILEGED.gid);

    const command = join(prefix, 'node_modules/.bin/gatepass');
    const env = { PATH: `${prefix}:/usr/bin:/bin`, HOME: home };
    expect(await mustRun(command, ['--version'], { env })).toBe(manifest.version);
    expect(await mustRun(command, ['--help'], { env })).toMatch(
      /serve[^]*doctor[^]*backup[^]*restore[^]*verify/,
    );
    expect(await mustRun(command, ['run', '--help'], { env })).toContain('--project');
    const fingerprint = () =>
      mustRun('sh', ['-c', "find . -printf '%p %s %T@\\n' | sort | sha256sum"], { cwd: prefix });
    const before = await fingerprint();

    await withServer(
      { command: [command], env, dataDir: 'data', spawnOptions: { cwd: home, ...UNPRIVILEGED } },
      async (server) => {
        expect(server.output()).not.toMatch(/Building|Installing|warn/i);
        const project = await admin(server).project();
        const { cookie } = await signIn('root', server.rootPassword, server);
        const page = await (
          await fetch(`${project.web_url}/-/settings/repository`, { headers: { cookie } })
        ).text();
        expect(page).toContain('Active deploy tokens');
        for (const asset of new Set(['/icon.svg', ...page.match(/\/_next\/static\/[\w/.~-]+/g)]))
          expect((await fetch(server.url + asset)).status, asset).toBe(200);

        const { value } = await replayAction(
          cookie,
          'createDeployTokenAction',
          [refOf(project), { name: 'ci', scopes: ['read_repository'] }],
          server,
        );
        const url = remote(project, { username: value.username, token: value.secret });
        expect((await clone(url)).status).toBe(0);
        await admin(server).delete(`${project.api}/deploy_tokens/${value.id}`);
        expect((await clone(url)).stderr).toContain('revoked');
      },
    );
    expect(await fingerprint()).toBe(before);
  },
);
