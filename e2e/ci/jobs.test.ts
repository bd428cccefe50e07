import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { join as shellJoin } from 'shlex';
import { beforeAll, describe, expect, it } from 'vitest';
import { admin, apiClient, basic, daysFromNow } from '../support/api';
import { containerClients } from '../support/container-clients';
import { dumpDatabase, query } from '../support/database';
import { advertise, GIT_ENV } from '../support/git';
import {
  CI_TOKEN,
  commandLine,
  registerRunner,
  runJob,
  settingsOf,
  startJob,
  variablesOf,
} from '../support/jobs';
import { fetchBearer, image, layoutHolds, PUSH, registryClient } from '../support/oci';
import { cleanEnv, mustRun } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { CHECKOUT, freePort, sharedServer } from '../support/server';

const root = admin();

async function scene(fields = {}) {
  const top = await root.group();
  const group = await root.group(top);
  const project = await root.project(group);
  return { top, group, project, runner: await registerRunner(top, fields) };
}

it.each([false, true])(
  'a shell job logs in, pulls and clones (job-scoped: %s)',
  async (job_scoped_password) => {
    const { group, project, runner } = await scene({ job_scoped_password });
    await root.deployToken(group, CI_TOKEN);
    const pusher = await root.deployToken(project, { scopes: PUSH });
    const pushed = await registryClient(project.fullPath, pusher).push(image(), 'latest');
    const { env } = containerClients(GIT_ENV);
    const script = `cd "$HOME"
    docker login $CI_REGISTRY -u $CI_DEPLOY_USER --password-stdin <<<$CI_DEPLOY_PASSWORD
    skopeo --insecure-policy copy --src-tls-verify=false --authfile config.json docker://$CI_REGISTRY_IMAGE oci:pulled
    git clone "http://$CI_DEPLOY_USER:$CI_DEPLOY_PASSWORD@\${CI_SERVER_URL#*//}/$CI_PROJECT_PATH.git" cloned
    echo "it was $CI_DEPLOY_PASSWORD"`;
    expect(await runJob(runner, project, script, env)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Login Succeeded[^]*it was \[MASKED\]\n$/),
    });
    expect(layoutHolds(join(env.HOME, 'pulled'), pushed)).toBe(true);
    expect(existsSync(join(env.HOME, 'cloned/README.md'))).toBe(true);
  },
);

describe('variables', () => {
  it("has the predefined ones, and neither the runner's token nor inherited credentials", async () => {
    const { top, group, project, runner } = await scene();
    const { url } = sharedServer();
    const { host } = new URL(url);
    const variables = await variablesOf(runner, project, {
      KEPT: 'yes',
      COPY: runner.token,
      CI_DEPLOY_USER: 'stale',
    });
    expect(variables).toMatchObject({
      KEPT: 'yes',
      CI_SERVER_URL: url,
      CI_API_V4_URL: `${url}/api/v4`,
      CI_PROJECT_ID: String(project.id),
      CI_PROJECT_PATH: project.fullPath,
      CI_REGISTRY: host,
      CI_REGISTRY_IMAGE: `${host}/${project.fullPath}`,
      CI_DEPENDENCY_PROXY_SERVER: host,
      CI_DEPENDENCY_PROXY_GROUP_IMAGE_PREFIX: `${host}/${top.fullPath}/dependency_proxy/containers`,
      CI_DEPENDENCY_PROXY_DIRECT_GROUP_IMAGE_PREFIX: `${host}/${group.fullPath}/dependency_proxy/containers`,
    });
    expect(JSON.stringify(variables)).not.toMatch(/glrt-|CI_DEPLOY_/);
  });

  it('takes the nearest active token, and among equals the newest', async () => {
    const { top, group, project, runner } = await scene();
    const weakestFirst = [];
    for (const holder of [project, project, group, top])
      weakestFirst.push({ holder, ...(await root.deployToken(holder, CI_TOKEN)) });
    await root.deployToken(project, { ...CI_TOKEN, expires_at: daysFromNow(-1) });
    await root.deployToken(project);
    for (const { holder, id, username, token } of [1, 0, 2, 3].map((index) => weakestFirst[index])) {
      expect(await variablesOf(runner, project)).toMatchObject({
        CI_DEPLOY_USER: username,
        CI_DEPLOY_PASSWORD: token,
      });
      await root.delete(`${holder.api}/deploy_tokens/${id}`);
    }
    expect(await variablesOf(runner, project)).not.toHaveProperty('CI_DEPLOY_PASSWORD');
  });

  it("lets a project's beat a group's, and that beat a predefined one", async () => {
    const { top, group, project, runner } = await scene();
    await root.deployToken(project, CI_TOKEN);
    for (const [holder, value, keys] of [
      [project, 'project', ['A']],
      [group, 'group', ['A', 'B']],
      [top, 'top $A "x"\n둘째 줄', ['A', 'B', 'CI_DEPLOY_USER', 'CI_DEPLOY_PASSWORD']],
    ]) {
      for (const key of keys) await root.create(`${holder.api}/variables`, { key, value });
    }
    const exact = 'top $A "x"\n둘째 줄';
    expect(await variablesOf(runner, project)).toMatchObject({
      A: 'project',
      B: 'group',
      CI_DEPLOY_USER: exact,
      CI_DEPLOY_PASSWORD: exact,
    });
  });

  it('masks a CI_DEPLOY_PASSWORD that was set by hand', async () => {
    const { project, runner } = await scene();
    await root.create(`${project.api}/variables`, { key: 'CI_DEPLOY_PASSWORD', value: 'set by hand' });
    expect((await runJob(runner, project, 'echo "$CI_DEPLOY_PASSWORD"')).stdout).toBe('[MASKED]\n');
  });

  it('gives a file variable as a path that is gone after the job', async () => {
    const { project, runner } = await scene();
    await root.create(`${project.api}/variables`, { key: 'CONF', value: 'content', variable_type: 'file' });
    const [path, content] = (await runJob(runner, project, 'echo "$CONF"; cat "$CONF"')).stdout.split('\n');
    expect([content, existsSync(path)]).toEqual(['content', false]);
  });

  it('masks a value that is split across writes, without holding up other output', async () => {
    const { project, runner } = await scene();
    await root.create(`${project.api}/variables`, { key: 'S', value: ' zebra-crossing\n', masked: true });
    const job = startJob(
      runner,
      project,
      'printf "Go on? %s" "${S:0:5}"; read; echo "${S:5}"; echo "$S" >/dev/stderr',
    );
    await expect.poll(() => job.output.stdout).toBe('Go on? ');
    job.child.stdin.end('\n');
    expect(await job.ended).toMatchObject({ status: 0, stdout: 'Go on? [MASKED]\n', stderr: '[MASKED]\n' });
    expect(await dumpDatabase()).not.toMatch(new RegExp(`zebra-crossing|${runner.token}`));
  });
});

describe('gatepass run', () => {
  let project, runner;
  beforeAll(async () => {
    ({ project, runner } = await scene());
  });

  it('passes on input, arguments, all output and the exit status', async () => {
    const job = startJob(runner, project, [
      'sh',
      '-c',
      'cat; echo "$1"; seq 200000; exit 7',
      'sh',
      '--project x',
    ]);
    job.child.stdin.end('typed\n');
    const { status, stdout } = await job.ended;
    expect([status, stdout.slice(0, 20), stdout.split('\n').length]).toEqual([
      7,
      'typed\n--project x\n1\n',
      200_003,
    ]);
    expect((await runJob(runner, project, ['no-such-program'])).status).toBe(127);
  });

  it.each([
    [
      "trap 'echo caught; exit 3' TERM; echo ready; while :; do sleep 0.1; done",
      { status: 3, stdout: 'ready\ncaught\n' },
    ],
    ['echo ready; exec sleep 60', { signal: 'SIGTERM' }],
  ])('passes on a signal to: %s', async (script, outcome) => {
    const job = startJob(runner, project, script);
    await expect.poll(() => job.output.stdout).toBe('ready\n');
    job.child.kill('SIGTERM');
    expect(await job.ended).toMatchObject(outcome);
  });

  it('keeps the order of merged output, and does not wait for what the job leaves running', async () => {
    const script =
      '(while echo tick; do sleep 0.2; done) & for n in 1 2 3; do echo out$n; echo err$n >&2; done';
    const output = await mustRun('sh', ['-c', '"$@" 2>&1', 'sh', ...commandLine(project, script)], {
      env: settingsOf(runner),
    });
    expect(output.match(/(out|err)\d/g)).toEqual(['out1', 'err1', 'out2', 'err2', 'out3', 'err3']);
  });

  it("lets a terminal's Ctrl-C reach the job once", async () => {
    const counter =
      "let n = 0; process.on('SIGINT', () => n++ || setTimeout(() => (console.log('count', n), process.exit()), 500)); setInterval(() => {}, 99); console.log('ready')";
    const command = `exec ${shellJoin(commandLine(project, [process.execPath, '-e', counter]))}`;
    const terminal = spawn('script', ['-qec', command, '/dev/null'], { env: cleanEnv(settingsOf(runner)) });
    let output = '';
    terminal.stdout.on('data', (chunk) => (output += chunk));
    await expect.poll(() => output).toContain('ready');
    terminal.stdin.write('\x03');
    await once(terminal, 'close');
    expect(output).toContain('count 1');
  });

  it('needs nothing but the cli folder', async () => {
    const folder = scratchFolder();
    cpSync(join(CHECKOUT, 'cli'), folder, { recursive: true });
    expect(
      await runJob(runner, project, 'echo $CI_PROJECT_ID', {}, join(folder, 'gatepass.mjs')),
    ).toMatchObject({ status: 0, stdout: `${project.id}\n` });
  });

  it('says why it cannot start, and runs nothing', async () => {
    const [other, own] = [await root.project(), await registerRunner(project)];
    const sibling = await root.project({ id: project.namespace.id });
    const nowhere = { GATEPASS_URL: `http://127.0.0.1:${await freePort()}` };
    expect((await runJob(own, project, 'echo ran')).stdout).toBe('ran\n');
    for (const [job, reason] of [
      [runJob(runner, other, 'echo ran'), 'no such project within the reach'],
      [runJob(own, sibling, 'echo ran'), 'no such project within the reach'],
      [runJob({ token: '' }, project, 'echo ran'), 'Set GATEPASS_RUNNER_TOKEN'],
      [runJob(await root.deployToken(project), project, 'echo ran'), 'not the token of a registered runner'],
      [runJob(runner, project, 'echo ran', nowhere), 'Cannot reach'],
    ]) {
      expect(await job).toMatchObject({ status: 125, stdout: '', stderr: expect.stringContaining(reason) });
    }
  });
});

describe('a job-scoped password', () => {
  it.each([
    ['its job ends', ({ job }) => (job.child.stdin.end('\n'), job.ended), /job/],
    [
      'its time is up',
      ({ runner }) =>
        query("UPDATE job_passwords SET expires_at = now() - interval '1 second' WHERE runner_id = $1", [
          runner.id,
        ]),
      /job/,
    ],
    [
      'the token is revoked',
      ({ project, token }) => root.delete(`${project.api}/deploy_tokens/${token.id}`),
      /revoked/,
    ],
    ['the runner is removed', ({ runner }) => root.delete(`/runners/${runner.id}`), /Access denied/],
  ])('dies, with its bearers, when %s', async (_, end, reason) => {
    const { project, runner } = await scene({ job_scoped_password: true });
    const token = await root.deployToken(project, CI_TOKEN);
    await registryClient(project.fullPath, await root.deployToken(project, { scopes: PUSH })).push(
      image(),
      'v1',
    );
    const job = startJob(runner, project, 'printf %s "$CI_DEPLOY_PASSWORD" | base64; read');
    await expect.poll(() => job.output.stdout).toContain('\n');
    const own = { username: token.username, token: Buffer.from(job.output.stdout, 'base64').toString() };
    const bearer = (await fetchBearer(own, `repository:${project.fullPath}:pull`)).json.token;
    const fetching = () => advertise(project, basic(own.username, own.token));
    const pulling = async () => (await registryClient(project.fullPath, bearer).get('manifests/v1')).status;

    expect(own.token).not.toBe(token.token);
    expect([(await fetching()).status, await pulling()]).toEqual([200, 200]);
    expect((await registryClient(project.fullPath, own).send('POST', 'blobs/uploads/')).status).toBe(403);
    await end({ job, runner, project, token });
    expect(await fetching()).toMatchObject({ status: 401, text: expect.stringMatching(reason) });
    expect(await pulling()).toBe(401);
    job.child.stdin.end();
    await job.ended;
  });

  it("has the runner's time limit, is audited, and cannot be ended by another runner", async () => {
    const { project, runner } = await scene({ job_scoped_password: true, maximum_timeout: 90 });
    const token = await root.deployToken(project, CI_TOKEN);
    const { id } = (await apiClient(runner.token).post('/runner/jobs', { project: project.id })).body;
    const [{ expires_at }] = await query('SELECT expires_at FROM job_passwords WHERE id = $1', [id]);
    expect(Math.abs(expires_at - Date.now() - 90_000)).toBeLessThan(60_000);
    expect(
      await query(
        "SELECT details FROM audit_events WHERE event = 'job_variables_handed_out' AND target_id = $1",
        [runner.id],
      ),
    ).toMatchObject([{ details: { deployTokenId: token.id, jobPasswordId: id } }]);
    expect((await apiClient((await registerRunner(project)).token).delete(`/runner/jobs/${id}`)).status).toBe(
      404,
    );
    expect((await apiClient(runner.token).delete(`/runner/jobs/${id}`)).status).toBe(204);
    expect((await advertise(project, basic(token.username, token.token))).status).toBe(200);
  });
});
