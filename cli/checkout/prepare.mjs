// `npm run build`: everything that `npm start` would do before it serves.
import { buildConsole, buildServer } from './build.mjs';

await buildServer();
await buildConsole();
