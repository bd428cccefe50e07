import setupScratch from './scratch-setup';
import { startServer } from './server';

/** The global set-up of both test runners. Their workers inherit the environment. */
export default async function setup() {
  const removeScratch = setupScratch();
  // Tests send many wrong credentials from one address. The limit is tested on a server of its own.
  const server = await startServer({ viaNpm: true, env: { GATEPASS_AUTH_FAILURE_LIMIT: '100000' } });
  process.env.TEST_SERVER = JSON.stringify(server);
  return async () => {
    await server.stop();
    removeScratch();
  };
}
