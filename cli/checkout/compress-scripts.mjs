import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress } from 'node:zlib';

/**
 * Puts a Brotli copy beside each script, which is too slow to make while a browser waits.
 * @param {string} folder
 * @returns {Promise<void>}
 */
export async function compressScripts(folder) {
  const scripts = (await readdir(folder))
    .filter((name) => name.endsWith('.js'))
    .map((name) => join(folder, name));
  await Promise.all(
    scripts.map(async (path) =>
      writeFile(`${path}.br`, await promisify(brotliCompress)(await readFile(path))),
    ),
  );
}
