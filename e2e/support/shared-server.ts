import { chmodSync, rmSync } from 'node:fs';
import { scratchFolder } from './scratch';
import { startServer } from './server';

/** The global set-up of both test runners. Their workers inherit the environment. */
export default async function setup() {
  const scratch = scratchFolder();
  chmodSync(scratch, 0o711);
  process.env.TEST_SCRATCH = scratch;
  // Tests send many wrong credentials from one address. The limit is tested on a server of its own.
  const server = await startServer({ viaNpm: true, env: { GATEPASS_AUTH_FAILURE_LIMIT: '100000' } });
  process.env.TEST_SERVER = JSON.stringify(server);
  return async () => {
    await server.stop();
    rmSync(scratch, { recursive: true, force: true });
  };
}
