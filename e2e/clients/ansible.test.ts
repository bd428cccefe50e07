import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { admin, LEVELS } from '../support/api';
import { runProgram } from '../support/run-program';
import { scratchFolder, unique } from '../support/scratch';
import { ROOT_TOKEN, startServer } from '../support/server';
import { findPython } from '../system-packages.mjs';

let server, root;
beforeAll(async () => {
  // The shared server takes no webhook on loopback.
  server = await startServer({ env: { GATEPASS_OUTBOUND_ALLOW: '127.0.0.1' } });
  root = admin(server);
});
afterAll(() => server.stop());

/** Runs `[module, arguments]` pairs as one playbook. Each result is "changed", "ok", or the failure's text. */
async function play(steps) {
  const folder = scratchFolder();
  const tasks = steps.map(([module, args]) => ({
    [`community.general.gitlab_${module}`]: { api_url: server.url, api_token: ROOT_TOKEN, ...args },
    ignore_errors: true,
  }));
  const vars = { ansible_python_interpreter: findPython('gitlab') };
  const playbook = [{ hosts: 'localhost', connection: 'local', gather_facts: false, vars, tasks }];
  writeFileSync(join(folder, 'play.yml'), JSON.stringify(playbook));
  writeFileSync(join(folder, 'ansible.cfg'), '[defaults]\nstdout_callback = ansible.posix.json\n');
  const { status, stdout, stderr } = await runProgram('ansible-playbook', ['-i', 'localhost,', 'play.yml'], {
    cwd: folder,
    env: { HOME: folder, LC_ALL: 'C.UTF-8', ANSIBLE_CONFIG: 'ansible.cfg', ANSIBLE_PIPELINING: 'true' },
  });
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout).plays[0].tasks.map(({ hosts: { localhost: result } }, index) => {
    const failure = result.failed && `${result.msg} ${result.module_stderr ?? ''}`;
    return `${steps[index][0]}: ${failure || (result.changed ? 'changed' : 'ok')}`;
  });
}

const all = (steps, outcome) => steps.map(([module]) => `${module}: ${outcome}`);

// The modules' defaults are GitLab's. With these, a second run has nothing to change.
const PROJECT = {
  issues_enabled: false,
  merge_requests_enabled: false,
  wiki_enabled: false,
  snippets_enabled: false,
  lfs_enabled: true,
};
const HOOK = { push_events: false, hook_validate_certs: true };
const RUNNER = { locked: true, access_level: 'not_protected', registration_token: 'unused' };

it("creates, leaves alone, changes and removes things with Ansible's gitlab modules", async () => {
  const top = await root.group();
  const [group, project, username] = [`${top.path}/team`, `${top.path}/team/app`, unique('user')];
  const [groupApi, projectApi] = [
    `/groups/${encodeURIComponent(group)}`,
    `/projects/${encodeURIComponent(project)}`,
  ];
  const runner = await root.create('/user/runners', {
    runner_type: 'group_type',
    group_id: top.id,
    description: 'ci',
  });
  const read = async (path) => (await root.get(path)).body;

  const wanted = {
    group: {
      name: 'team',
      parent: top.path,
      project_creation_level: 'developer',
      auto_devops_enabled: false,
    },
    project: {
      name: 'app',
      group,
      initialize_with_readme: true,
      default_branch: 'trunk',
      topics: [],
      ...PROJECT,
    },
    user: { username, name: 'Ann', email: `${username}@example.com`, reset_password: true },
    group_members: { gitlab_group: group, gitlab_user: username, access_level: 'reporter' },
    project_members: { project, gitlab_user: username, access_level: 'developer' },
    group_variable: { group, vars: { REGION: 'eu' } },
    project_variable: { project, vars: { STAGE: 'test' } },
    protected_branch: { project, name: 'trunk' },
    hook: { project, hook_url: `http://127.0.0.1:${new URL(server.url).port}/hook`, ...HOOK },
    runner: { group: top.path, description: 'ci', maximum_timeout: 600, ...RUNNER },
  };
  const present = Object.entries(wanted);
  const changes = Object.entries({
    group: { description: 'Ours' },
    project: { description: 'Mine', wiki_enabled: true },
    user: { name: 'Anne' },
    project_members: { access_level: 'maintainer' },
    project_variable: { vars: { STAGE: 'live' } },
  }).map(([module, args]) => [module, { ...wanted[module], ...args }]);
  const unsupported = [
    ['branch', { project, branch: 'trunk', state: 'absent' }, 'Error delete branch'],
    ['runner', { ...wanted.runner, description: 'new' }, 'does not support POST'],
    ['deploy_key', { project, title: 'ci', key: 'ssh-ed25519 AAAA' }, '404 Not Found'],
    ['project_badge', { project, link_url: server.url, image_url: server.url }, '404 Not Found'],
  ];

  expect(await play([...present, ...present, ...changes, ...unsupported])).toEqual([
    ...all(present, 'changed'),
    ...all(present, 'ok'),
    ...all(changes, 'changed'),
    ...unsupported.map(([module, , text]) => expect.stringMatching(`^${module}: [^]*${text}`)),
  ]);
  expect(await read(groupApi)).toMatchObject({ description: 'Ours' });
  expect(await read(projectApi)).toMatchObject({
    description: 'Mine',
    default_branch: 'trunk',
    wiki_enabled: false,
  });
  expect(await read(`${groupApi}/members`)).toMatchObject([{ name: 'Anne', access_level: LEVELS.reporter }]);
  expect(await read(`${projectApi}/members`)).toMatchObject([{ username, access_level: LEVELS.maintainer }]);
  expect(await read(`${groupApi}/variables`)).toMatchObject([{ key: 'REGION', value: 'eu' }]);
  expect(await read(`${projectApi}/variables`)).toMatchObject([{ key: 'STAGE', value: 'live' }]);
  const [hook] = await read(`${projectApi}/hooks`);
  expect(await read(`${projectApi}/hooks/${hook.id}`)).toMatchObject({ url: wanted.hook.hook_url });
  expect((await root.get(`${groupApi}/hooks/${hook.id}`)).status).toBe(404);
  for (const edit of [{ url: `${hook.url}2` }, { url: hook.url, token: 'new' }])
    expect(await root.put(`${projectApi}/hooks/${hook.id}`, edit)).toMatchObject({
      status: 400,
      body: { error: expect.stringContaining('cannot be edited') },
    });
  expect(await read(`/runners/${runner.id}`)).toMatchObject({ maximum_timeout: 600 });

  const absent = present.toReversed().map(([module, args]) => [module, { ...args, state: 'absent' }]);
  expect(await play(absent)).toEqual(all(absent, 'changed'));
  for (const path of [groupApi, projectApi, `/runners/${runner.id}`])
    expect((await root.get(path)).status).toBe(404);
  expect(await read(`/users?username=${username}`)).toEqual([]);
}, 300_000);
