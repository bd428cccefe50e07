import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseExpiry } from './expiry';

it.each([
  ['2031-05-01', '2031-05-01T00:00:00.000Z'],
  [' 2032-02-29\r\n', '2032-02-29T00:00:00.000Z'],
  ...['2031/5/1', '2031. 5. 1.', '2031.05.01', '20310501'].map((text) => [text, '2031-05-01T00:00:00.000Z']),
  ['2031-05-01T10:30', '2031-05-01T10:30:00.000Z'],
  ['2031-05-01 10:30:15 UTC', '2031-05-01T10:30:15.000Z'],
  ['2031-05-01t10:30:15.123456z', '2031-05-01T10:30:15.123Z'],
  ['2031-05-01T09:00:00+09:00', '2031-05-01T00:00:00.000Z'],
  ['2031-05-01T09:00:00 09:00', '2031-05-01T00:00:00.000Z'],
  ['2031-05-01 09:00:00 -0530', '2031-05-01T14:30:00.000Z'],
  ['2031-05-01T09:00:00+09', '2031-05-01T00:00:00.000Z'],
])('reads %j', (text, instant) => {
  expect(parseExpiry(text)?.toISOString()).toBe(instant);
});

it.each([
  '',
  '2031-02-29',
  '2031-13-01',
  '2031-05',
  '05/01/2031',
  '2031-05-01T25:00',
  '0001-01-01',
  '9999-12-31T23:00-10:00',
])('refuses %j', (text) => {
  expect(parseExpiry(text)).toBeUndefined();
});

it('reads back any instant that it accepts', () => {
  const instants = fc.date({ min: new Date(0), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(instants, (instant) => parseExpiry(instant.toISOString())?.getTime() === instant.getTime()),
  );
});
