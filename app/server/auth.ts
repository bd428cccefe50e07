import { cookies } from 'next/headers';
import type { NextAuthOptions } from 'next-auth';
import { decode } from 'next-auth/jwt';
import CredentialsProvider from 'next-auth/providers/credentials';
import { cache } from 'react';
import type { Caller } from '@/core/access/caller';
import { identifySession } from '@/core/access/identify';
import { failureOf } from '@/core/errors';
import { SESSION_SECONDS, signIn, signOut } from '@/core/sessions/sessions';
import type { SignInError } from '@/core/sessions/sign-in-error';
import { clientAddressIn } from '@/platform/client-address';
import { config } from '@/platform/config/config';
import { deriveKey, keyFingerprint } from '@/platform/crypto/instance-key';
import { log } from '@/platform/log';

function isSecure(): boolean {
  return config().url.startsWith('https:');
}

/** Cookies ignore the port, so each instance on a host needs names of its own. */
function cookieName(purpose: string): string {
  return `${isSecure() ? '__Host-' : ''}gatepass-${keyFingerprint().slice(0, 8)}.${purpose}`;
}

function sessionSecret(): string {
  return deriveKey('sessions').toString('hex');
}

function signInErrorOf(error: unknown): SignInError {
  const failure = failureOf(error);
  if (failure?.type === 'throttled') return 'throttled';
  if (failure?.type === 'denied') return failure.denial.reason === 'user-blocked' ? 'blocked' : 'wrong';
  log().error({ err: error }, 'sign-in failed');
  return 'unavailable';
}

/** The JWT's subject is the id of a session in the database, which every request looks up. */
export function authOptions(): NextAuthOptions {
  const options = { httpOnly: true, sameSite: 'lax', path: '/', secure: isSecure() } as const;
  return {
    secret: sessionSecret(),
    session: { strategy: 'jwt', maxAge: SESSION_SECONDS },
    pages: { signIn: '/users/sign_in', error: '/users/sign_in', signOut: '/' },
    cookies: {
      sessionToken: { name: cookieName('session'), options },
      csrfToken: { name: cookieName('csrf'), options },
      callbackUrl: { name: cookieName('callback'), options },
    },
    providers: [
      CredentialsProvider({
        credentials: { login: {}, password: {} },
        authorize: (credentials, request) =>
          signIn(credentials, clientAddressIn(request.headers)).then(
            (id) => ({ id }),
            // next-auth hands the message to the browser.
            (error: unknown) => Promise.reject(new Error(signInErrorOf(error))),
          ),
      }),
    ],
    events: { signOut: ({ token }) => signOut(token.sub ?? '') },
    // next-auth's own logger prints request details, and anybody can post to it.
    logger: {
      error: (code) => log().warn({ code }, 'next-auth error'),
      warn: () => undefined,
      debug: () => undefined,
    },
  };
}

export const currentCaller = cache(async (): Promise<Caller> => {
  const token = (await cookies()).get(cookieName('session'))?.value;
  const claims = await decode({ token, secret: sessionSecret() }).catch(() => null);
  return identifySession(claims?.sub);
});
