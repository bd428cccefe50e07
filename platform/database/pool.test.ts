import { expect, it } from 'vitest';
import { isDatabaseOutage } from './pool';

const fromPrisma = (code, message) => Object.assign(new Error(message), { code });

it.each([
  [fromPrisma('P2039', 'Database error. Code: `08P01`. Message: `query_wait_timeout`'), true],
  [fromPrisma('P2010', 'Raw query failed. Code: `53300`. Message: `too many clients`'), true],
  [fromPrisma('P2028', 'Transaction API error: Unable to start a transaction in the given time.'), true],
  [fromPrisma('57P01', 'in another language'), true],
  [fromPrisma('P2010', 'Raw query failed. Code: `42601`. Message: `syntax error`'), false],
  [fromPrisma('P2002', 'Unique constraint failed'), false],
])('tells an outage from a fault: %s', (error, isOutage) => {
  expect(isDatabaseOutage(error)).toBe(isOutage);
});
