/** All that somebody who failed to sign in is told. */
export const SIGN_IN_ERRORS = [
  'wrong',
  'blocked',
  'throttled',
  'unavailable',
  'unverified',
  'noAccount',
  'otherIdentity',
  'provider',
] as const;

export type SignInError = (typeof SIGN_IN_ERRORS)[number];

/** Coming back from the provider to here connects its account to the user who is signed in. */
export const CONNECT_RETURN_PATH = '/-/user_settings/password?provider';
