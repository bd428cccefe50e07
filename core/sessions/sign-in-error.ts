/** All that somebody who failed to sign in is told. */
export const SIGN_IN_ERRORS = ['wrong', 'blocked', 'throttled', 'unavailable'] as const;

export type SignInError = (typeof SIGN_IN_ERRORS)[number];
