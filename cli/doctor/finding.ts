/** A check throws when it fails, with a message that says how to mend it. */
export type Finding = { ok: string } | { warning: string };
