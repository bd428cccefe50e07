// `npm run dev`. Next.js reloads the console by itself; a change to the server's own code restarts it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { installDependencies, serverBundleOptions } from './build.mjs';
import { ROOT } from './steps.mjs';

const BUNDLE = '.build/dev/cli.js';

/** @type {import('node:child_process').ChildProcess | undefined} */
let server;

/** @returns {Promise<void>} */
async function stopServer() {
  if (!server || server.exitCode !== null || server.signalCode !== null) return;
  server.kill('SIGTERM');
  await once(server, 'exit');
}

/**
 * @param {import('esbuild').BuildResult} result
 * @returns {Promise<void>}
 */
async function restartServer(result) {
  if (result.errors.length > 0) return;
  await stopServer();
  server = spawn(process.execPath, ['cli/checkout/dev-server.mjs', `../../${BUNDLE}`], {
    cwd: ROOT,
    stdio: 'inherit',
  });
}

await installDependencies();
const { context } = await import('esbuild');
const bundler = await context({
  ...serverBundleOptions(BUNDLE),
  plugins: [{ name: 'restart', setup: (build) => build.onEnd(restartServer) }],
});
await bundler.watch();

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => void stopServer().then(() => process.exit(0)));
}
