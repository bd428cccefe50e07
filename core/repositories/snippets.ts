import { join } from 'shlex';

/** A command that clones with the credentials in the URL, safe to paste into a POSIX shell. */
export function cloneCommand(url: string, credentials: { username: string; secret: string }): string {
  const userInfo = `${encodeURIComponent(credentials.username)}:${encodeURIComponent(credentials.secret)}@`;
  return join(['git', 'clone', url.replace('://', () => `://${userInfo}`)]);
}

export function pushExistingCommands(url: string): string {
  return [
    join(['git', 'remote', 'add', 'gatepass', url]),
    'git push gatepass --all',
    'git push gatepass --tags',
  ].join('\n');
}

export function pushNewCommands(url: string): string {
  return [
    'git init --initial-branch=main',
    'git add .',
    "git commit --allow-empty -m 'Initial commit'",
    join(['git', 'remote', 'add', 'origin', url]),
    'git push --set-upstream origin main',
  ].join('\n');
}
