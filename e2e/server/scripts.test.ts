import { expect, it } from 'vitest';
import { sharedServer } from '../support/server';

const get = (path, encodings = 'br') =>
  fetch(sharedServer().url + path, { headers: { 'accept-encoding': encodings } });

it('sends each script of a page with Brotli to a browser that takes it, and the same script to others', async () => {
  const scripts = new Set(
    (await (await get('/users/sign_in')).text()).match(/\/_next\/static\/chunks\/[^"\\]+\.js/g),
  );
  expect(scripts.size).toBeGreaterThan(3);
  for (const path of scripts) {
    const [brotli, other] = [await get(path, 'gzip, br'), await get(path, 'gzip, br;q=0')];
    expect(brotli.headers.get('content-encoding')).toBe('br');
    expect(other.headers.get('content-encoding')).not.toBe('br');
    expect(await brotli.text()).toBe(await other.text());
  }
});

it('makes up no script that the build does not have', async () => {
  expect((await get('/_next/static/chunks/absent.js')).headers.get('content-type')).not.toContain(
    'javascript',
  );
});
