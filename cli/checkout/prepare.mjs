// `npm run build`, and npm's step before it packs or installs from Git: all that `npm start` does before it serves.
import { buildConsole, buildServer, installDependencies } from './build.mjs';

// Vercel runs `next build` itself, which needs only the database client.
if (process.env.VERCEL) await installDependencies();
else {
  await buildServer();
  await buildConsole();
}
