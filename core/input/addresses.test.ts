import { expect, it } from 'vitest';
import { addressesField, isWithin } from './addresses';

it('reads lists as people write them', () => {
  expect(
    addressesField.parse(
      ' 192.0.2.7,10.0.0.0/8\r\n2001:DB8:0::/32; [::1] ::ffff:192.0.2.7 ::ffff:10.1.0.0/112',
    ),
  ).toEqual(['192.0.2.7', '10.0.0.0/8', '2001:db8::/32', '::1', '10.1.0.0/16']);
});

it.each([
  '10.0.0',
  '010.0.0.1',
  '1',
  '10.0.0.0/33',
  '::/129',
  '10.0.0.0/',
  'example.com',
  'fe80::1%eth0',
  '10.0.0.1:80',
  '::1 '.repeat(101),
])('refuses %s', (text) => {
  expect(addressesField.safeParse(text).success).toBe(false);
});

it.each([
  ['10.1.2.3', '10.0.0.0/8', true],
  ['::ffff:10.1.2.3', '10.1.2.3', true],
  ['11.0.0.0', '10.0.0.0/8', false],
  ['2001:db8::5', '2001:db8::/32', true],
  ['2001:db8::5', '0.0.0.0/0', false],
  ['unknown', '0.0.0.0/0', false],
])('%s within %s: %s', (address, range, expected) => {
  expect(isWithin(address, [range])).toBe(expected);
});
