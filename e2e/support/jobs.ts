import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { admin } from './api';
import { cleanEnv } from './run-program';
import { LAUNCHER, sharedServer } from './server';

export const CI_TOKEN = { name: 'gitlab-deploy-token', scopes: ['read_repository', 'read_registry'] };

export function registerRunner({ kind, id }, fields = {}) {
  return admin().create('/user/runners', { runner_type: `${kind}_type`, [`${kind}_id`]: id, ...fields });
}

/** A string is a bash script. */
export function commandLine(project, command, launcher = LAUNCHER) {
  const words = Array.isArray(command) ? command : ['bash', '-ec', command];
  return [process.execPath, launcher, 'run', '--project', project.fullPath, '--', ...words];
}

export const settingsOf = (runner) => ({
  GATEPASS_URL: sharedServer().url,
  GATEPASS_RUNNER_TOKEN: runner.token,
});

export function startJob(runner, project, command, env = {}, launcher = LAUNCHER) {
  const [program, ...args] = commandLine(project, command, launcher);
  const child = spawn(program, args, { env: cleanEnv({ ...settingsOf(runner), ...env }) });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  return { child, output, ended };
}

export const runJob = (...args) => startJob(...args).ended;

/** The environment that a job sees, got past the masking by encoding it. */
export async function variablesOf(runner, project, env = {}) {
  const script = 'console.log(Buffer.from(JSON.stringify(process.env)).toString("hex"))';
  const { status, stdout, stderr } = await runJob(runner, project, [process.execPath, '-e', script], env);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(Buffer.from(stdout.trim(), 'hex'));
}
