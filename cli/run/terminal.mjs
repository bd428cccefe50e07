import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** @returns {boolean} */
function isInForeground() {
  if (process.platform !== 'linux')
    return spawnSync('ps', ['-o', 'stat=', '-p', String(process.pid)], { encoding: 'utf8' }).stdout?.includes(
      '+',
    );
  const [, , group, , , foregroundGroup] = readFileSync('/proc/self/stat', 'utf8')
    .replace(/.*\) /s, '')
    .split(' ');
  return group === foregroundGroup;
}

/**
 * A terminal sends Ctrl-C to the job itself. Many tools would take a second one as "quit without cleaning up".
 * @param {NodeJS.Signals} signal
 * @returns {boolean}
 */
export function cameFromTerminal(signal) {
  return ['SIGINT', 'SIGQUIT'].includes(signal) && isInForeground();
}
