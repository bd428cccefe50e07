import { expect, it } from 'vitest';
import { generateSecret, hasForm, storedFormOf } from './secret';

const isDeploySecret = (secret) => hasForm(secret, 'gldt-');

it('makes secrets of letters and digits that do not repeat', () => {
  const secrets = Array.from({ length: 500 }, () => generateSecret('gldt-'));
  expect(new Set(secrets).size).toBe(500);
  expect(
    secrets.filter((secret) => !/^gldt-[A-Za-z0-9]{32}[0-9a-f]{8}$/.test(secret) || !isDeploySecret(secret)),
  ).toEqual([]);
});

it('keeps the format that stored tokens depend on, and notices any one changed character', () => {
  const secret = 'gldt-' + 'A'.repeat(32) + '2103d85e';
  expect(isDeploySecret(secret)).toBe(true);
  expect(storedFormOf(secret)).toEqual({
    secretHash: '3ec1eb486d3bbad0cbe6afae4f7aec6b4509c0c4689f15d93cb72bf7bd7a4e27',
    lastFour: secret.slice(-4),
  });
  for (let index = 0; index < secret.length; index++) {
    expect(isDeploySecret(`${secret.slice(0, index)}z${secret.slice(index + 1)}`)).toBe(false);
  }
});
