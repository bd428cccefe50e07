const VERSION =
  /^v?(?:(?<epoch>\d+)!)?(?<release>\d+(?:\.\d+)*)(?:[-_.]?(?<pre>alpha|beta|preview|pre|rc|a|b|c)[-_.]?(?<preNumber>\d*))?(?:-(?<barePost>\d+)|[-_.]?(?:post|rev|r)[-_.]?(?<post>\d*))?(?:[-_.]?dev[-_.]?(?<dev>\d*))?(?:\+(?<local>[a-z0-9]+(?:[-_.][a-z0-9]+)*))?$/;

/** PEP 503. */
export function normaliseName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

const plain = (digits = ''): string => digits.replace(/^0+/, '') || '0';

/** The same text for all spellings that PEP 440 takes for one version, or nothing if it is not one. */
export function versionKeyOf(version: string): string | undefined {
  const parts = version.length <= 255 ? VERSION.exec(version.toLowerCase())?.groups : undefined;
  if (!parts) return undefined;
  const { epoch, release = '', pre, preNumber, barePost, post = barePost, dev, local } = parts;
  return [
    plain(epoch) === '0' ? '' : `${plain(epoch)}!`,
    release
      .split('.')
      .map((number) => plain(number))
      .join('.')
      .replace(/(\.0)+$/, ''),
    pre ? `${/^[ab]/.exec(pre)?.[0] ?? 'rc'}${plain(preNumber)}` : '',
    post === undefined ? '' : `.post${plain(post)}`,
    dev === undefined ? '' : `.dev${plain(dev)}`,
    local ? `+${local.replace(/[-_]/g, '.')}` : '',
  ].join('');
}
