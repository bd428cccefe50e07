import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './steps.mjs';

const LINKS = join(ROOT, '.next/node_modules');
const SERVER = join(ROOT, '.next/server');

/**
 * Turbopack imports a package that it does not bundle through a link with a hash in its name, and npm packs no links.
 * This gives those packages their own names back.
 * @returns {void}
 */
export function makePortable() {
  const aliases = readdirSync(LINKS).flatMap((name) =>
    name.startsWith('@') ? readdirSync(join(LINKS, name)) : name,
  );
  for (const name of readdirSync(SERVER, { recursive: true, encoding: 'utf8' })) {
    if (!name.endsWith('.js')) continue;
    const code = readFileSync(join(SERVER, name), 'utf8');
    const renamed = aliases.reduce(
      (text, alias) => text.replaceAll(alias, alias.replace(/-[0-9a-f]{16}$/, '')),
      code,
    );
    if (renamed !== code) writeFileSync(join(SERVER, name), renamed);
  }
  rmSync(LINKS, { recursive: true });
}
