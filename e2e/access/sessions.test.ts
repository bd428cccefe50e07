import { expect, it } from 'vitest';
import { admin, PASSWORD } from '../support/api';
import { query } from '../support/database';
import { sharedServer } from '../support/server';
import { replayAction, signIn, signOut } from '../support/session';

const root = admin();
const { url } = sharedServer();
const isSignedIn = async (cookie) =>
  (await fetch(url, { headers: { cookie }, redirect: 'manual' })).status === 200;

it('signs in by username or email, in any case and with spaces around', async () => {
  const { username, email } = await root.user();
  expect(await isSignedIn((await signIn(` ${username.toUpperCase()} `, ` ${PASSWORD}\n`)).cookie)).toBe(true);
  expect(await isSignedIn((await signIn(email, PASSWORD)).cookie)).toBe(true);
  expect(await signIn(username, 'a wrong password')).toEqual({ error: 'wrong', cookie: undefined });
  expect(await signIn('nobody-at-all', PASSWORD)).toEqual({ error: 'wrong', cookie: undefined });
  expect(
    (await query('SELECT password_hash FROM users WHERE username = $1', [username]))[0].password_hash,
  ).toMatch(/^\$argon2id\$/);
});

it('ends a session on sign-out, even for a copy of its cookie', async () => {
  const { cookie } = await signIn((await root.user()).username, PASSWORD);
  expect(await isSignedIn(cookie)).toBe(true);
  await signOut(cookie);
  expect(await isSignedIn(cookie)).toBe(false);
});

it('ends a session when its user is blocked, for good', async () => {
  const { id, username } = await root.user();
  const { cookie } = await signIn(username, PASSWORD);
  await root.create(`/users/${id}/block`);
  expect(await isSignedIn(cookie)).toBe(false);
  expect((await signIn(username, PASSWORD)).error).toBe('blocked');
  expect((await signIn(username, 'a wrong password')).error).toBe('wrong');
  await root.create(`/users/${id}/unblock`);
  expect(await isSignedIn(cookie)).toBe(false);
});

it('ends the other sessions on a change of password, which needs the current one', async () => {
  const { username } = await root.user();
  const [here, elsewhere] = [await signIn(username, PASSWORD), await signIn(username, PASSWORD)];
  const change = (currentPassword) =>
    replayAction(here.cookie, 'changePasswordAction', [
      { currentPassword, newPassword: 'a new password', confirmation: 'a new password' },
    ]);
  expect((await change('a wrong password')).failure.problems).toEqual([
    { field: 'currentPassword', problem: 'passwordWrong' },
  ]);
  expect((await change(PASSWORD)).ok).toBe(true);
  expect([await isSignedIn(here.cookie), await isSignedIn(elsewhere.cookie)]).toEqual([true, false]);
  expect([
    (await signIn(username, PASSWORD)).error,
    (await signIn(username, 'a new password')).error,
  ]).toEqual(['wrong', null]);
});

it('throttles guesses at one account, parallel ones with forged addresses too, and no other account', async () => {
  const [target, other] = [await root.user(), await root.user()];
  const guesses = await Promise.all(
    Array.from({ length: 14 }, (_, n) =>
      signIn(target.username, `guess ${n}`, undefined, {
        'X-Forwarded-For': `192.0.2.${n}`,
        'X-Gatepass-Client-Address': `192.0.2.${n}`,
      }),
    ),
  );
  expect(guesses.filter(({ error }) => error === 'wrong')).toHaveLength(10);
  expect((await signIn(target.email, PASSWORD)).error).toBe('throttled');
  expect((await signIn(other.username, PASSWORD)).error).toBeNull();
});

it('sends security headers, with a new nonce for each page', async () => {
  const [first, second] = await Promise.all([fetch(`${url}/users/sign_in`), fetch(`${url}/users/sign_in`)]);
  const policy = first.headers.get('content-security-policy');
  expect(policy).toMatch(/script-src 'self' 'nonce-[^']+' 'strict-dynamic';.*frame-ancestors 'none'/);
  expect(policy).not.toBe(second.headers.get('content-security-policy'));
  expect(Object.fromEntries(first.headers)).toMatchObject({
    'x-content-type-options': 'nosniff',
    'x-frame-options': 'DENY',
    'referrer-policy': 'same-origin',
    'cache-control': expect.stringContaining('no-store'),
  });
});
