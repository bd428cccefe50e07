import { expect, it } from 'vitest';
import { isOutOfSpace } from './errors';

it.each([
  ['fatal: unable to write loose object file: No space left on device', true],
  ['error: failed to write new configuration file /data/r.git/config.lock', true],
  ["cannot update ref 'refs/heads/main': couldn't write '/data/r.git/refs/heads/main.lock'", true],
  ["Unable to create '/data/r.git/refs/heads/main.lock': File exists.", false],
])('tells a full disk from %j', (message, expected) => {
  expect(isOutOfSpace(new Error(message))).toBe(expected);
});
