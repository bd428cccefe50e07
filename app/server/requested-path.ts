/** Carries the address that the browser asked for, which a rewritten page cannot otherwise see. */
export const REQUESTED_PATH_HEADER = 'x-gatepass-requested-path';
