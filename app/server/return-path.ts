const BASE = 'http://gatepass.invalid';

/** Where to go after signing in. Anything that would leave this site goes home instead. */
export function returnPath(requested: string): string {
  const url = URL.parse(requested, BASE);
  return url?.origin === BASE && !url.pathname.startsWith('//') ? url.pathname + url.search : '/';
}
