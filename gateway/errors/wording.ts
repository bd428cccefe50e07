import type { Denial } from '@/core/errors/denial';
import type { ContentProblem, Failure, Missing, Rule } from '@/core/errors';
import type { UpstreamProblem } from '@/platform/upstream/errors';
import type { IdTokenFault } from '@/core/errors/denial';

/** An error answer, independent of protocol. Each protocol renders it in its own body format. */
export interface HttpError {
  status: number;
  message: string;
  headers?: Record<string, string>;
}

const RUNNER_STOPPED =
  'This runner is stopped, because whoever last saw its token lost the role to manage it. Reset its token to start it again.';

function instant(date: Date): string {
  return date.toISOString().replace(/\.\d+Z$/, 'Z');
}

function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

const TOKEN_REQUIRED = 'A valid token is required.';

export const ID_TOKEN_FAULTS: Record<IdTokenFault, string> = {
  'no-username': 'An ID token works only as the password beside the username gitlab+deploy-token-<id>.',
  expired: 'This ID token has expired.',
  'not-admitted':
    "No trust rule admits this ID token. If a rule names its issuer, the token's refused requests say why.",
};

function describeDenial(denial: Denial): HttpError {
  switch (denial.reason) {
    case 'no-credential':
      return { status: 401, message: TOKEN_REQUIRED };
    case 'bad-credential':
      return { status: 401, message: denial.idToken ? ID_TOKEN_FAULTS[denial.idToken] : TOKEN_REQUIRED };
    case 'expired':
      return { status: 401, message: `This token expired at ${instant(denial.since)}.` };
    case 'revoked':
      return { status: 401, message: `This token was revoked at ${instant(denial.since)}.` };
    case 'paused':
      return { status: 401, message: `This token has been paused since ${instant(denial.since)}.` };
    case 'secret-replaced':
      return {
        status: 401,
        message: `This token was rotated, and this old secret stopped working at ${instant(denial.since)}.`,
      };
    case 'secret-dropped':
      return {
        status: 401,
        message: `This token is keyless, and its secret stopped working at ${instant(denial.since)}.`,
      };
    case 'credential-expired':
      return {
        status: 401,
        message: `This short-lived credential expired at ${instant(denial.since)}. Get a new one with an ID token.`,
      };
    case 'rule-deleted':
      return { status: 401, message: 'The trust rule that admitted this identity has been deleted.' };
    case 'address-not-allowed':
      return { status: 403, message: `This token is not allowed from the address ${denial.address}.` };
    case 'job-over':
      return {
        status: 401,
        message: `This job's password expired with its job at ${instant(denial.since)}.`,
      };
    case 'job-confined':
      return {
        status: 403,
        message: "The group's access policy lets a job's password write only to the job's own project.",
      };
    case 'runner-stopped':
      return { status: 401, message: RUNNER_STOPPED };
    case 'deploy-tokens-barred':
      return {
        status: 403,
        message: 'Deploy tokens cannot be used while external authorization is enabled.',
      };
    case 'external-refusal':
      return {
        status: 403,
        message: `External authorization denied access${denial.said ? `: ${denial.said}` : '.'}`,
      };
    case 'external-no-answer':
      return {
        status: 403,
        message: 'The external authorization service did not respond, so access is denied.',
      };
    case 'deploy-token-not-accepted':
      return { status: 401, message: 'A deploy token is not accepted here. Use a personal access token.' };
    case 'user-blocked':
      return { status: 403, message: "This token's user is blocked." };
    case 'second-factor-required':
      return { status: 403, message: 'This instance requires a second factor. Set one up first.' };
    case 'not-found':
      return { status: 404, message: `${capitalised(denial.kind)} not found.` };
    // Not 403, at which a client that has other registries would give up.
    case 'name-not-allowed':
      return { status: 404, message: 'This token is limited to images and packages with other names.' };
    case 'missing-scope': {
      const alternative = denial.orAllOf ? ` (${denial.orAllOf.join(' and ')} together also do)` : '';
      return { status: 403, message: `This token lacks the ${denial.scope} scope${alternative}.` };
    }
    case 'not-for-deploy-tokens':
      return {
        status: 403,
        message: `A deploy token cannot ${denial.verb}. Use a personal access token with the ${denial.personalScope} scope.`,
      };
    case 'group-token-required':
      return {
        status: 403,
        message: "This is a project's deploy token. The dependency proxy needs a group token.",
      };
    case 'session-required':
      return { status: 403, message: 'Only a user who is signed in to the console can do this.' };
    case 'role-too-low':
      return { status: 403, message: `This needs at least the ${capitalised(denial.role)} role.` };
    case 'admin-required':
      return { status: 403, message: 'Only an administrator can do this.' };
  }
}

const RULES: Record<Rule, HttpError> = {
  'last-owner': {
    status: 403,
    message:
      'A top-level group must keep an Owner who was added by hand, is not blocked and whose membership does not expire.',
  },
  'last-admin': {
    status: 403,
    message: 'The last active administrator cannot be blocked, demoted or deleted.',
  },
  'sole-owner': { status: 409, message: 'User cannot be removed while they are the only Owner of a group' },
  'top-level-for-admins': {
    status: 403,
    message:
      'Only administrators can create top-level groups here, personal ones too. Name an existing group.',
  },
  'single-sign-on-only': { status: 403, message: 'This instance allows only single sign-on.' },
  'second-factor-on': { status: 400, message: 'Two-factor authentication is already enabled for this user.' },
  'second-factor-off': { status: 400, message: 'Two-factor authentication is not enabled for this user.' },
  'second-factor-of-admin': {
    status: 403,
    message: "An administrator's second factor can be cleared only with `gatepass reset-password`.",
  },
  'role-above-own': { status: 403, message: 'Nobody can give, change or remove a role above their own.' },
  'proxy-off': { status: 404, message: "This group's dependency proxy is switched off." },
  'runner-stopped': { status: 409, message: RUNNER_STOPPED },
  'own-expiry': { status: 403, message: 'Nobody can make their own membership last longer.' },
  mirror: {
    status: 403,
    message: 'This project is a mirror, and takes no pushes. Push to the repository that it follows.',
  },
  'parent-deleted': {
    status: 409,
    message: 'The group that it was in is deleted. Restore that group first.',
  },
  'top-level-stays': {
    status: 400,
    message: 'A top-level group cannot be transferred. Transfer its projects and subgroups.',
  },
  'leaves-rules': {
    status: 403,
    message: 'It would leave the rules of a group, so only an Owner of that group can transfer it',
  },
  'would-shadow': {
    status: 409,
    message:
      'These package versions, which may be in the trash, would replace those of another project in the new group',
  },
  'no-room': { status: 403, message: 'It does not fit within the storage limit of the new group.' },
  'name-in-use': { status: 409, message: 'Something else has this name now. Delete that first.' },
  'backup-running': {
    status: 409,
    message: 'A backup or a check is reading the repositories. Try again when it has ended.',
  },
  'commits-gone': { status: 409, message: 'The repository no longer has these commits.' },
  'ref-protected': {
    status: 403,
    message: 'This branch or tag is protected, and your role may not create it.',
  },
  'already-protected': { status: 409, message: 'A rule with this name already exists' },
  'too-many-protections': {
    status: 400,
    message: 'A group or project can have at most 100 rules for branches, and 100 for tags.',
  },
  'unprotect-level': { status: 403, message: 'This rule can be changed or removed only with a higher role.' },
  'removes-everything': {
    status: 409,
    message:
      'This rule would remove every version of an image or a package. To save it all the same, send confirm_remove_all=true',
  },
  'retention-off': { status: 409, message: 'This project has no retention rule that is switched on.' },
  'inherited-rule': { status: 403, message: 'This rule can be changed only on the group that has it' },
  'ambiguous-path': {
    status: 409,
    message:
      'Both a deleted and a live group or project have this path. Name the one that you mean by its id.',
  },
  'holds-releases': {
    status: 403,
    message: 'A group protects its releases, so only an Owner of that group can remove it for good',
  },
  'host-unreachable': {
    status: 503,
    message: 'The host that holds the repositories did not answer. Try again shortly.',
  },
  'token-revoked': { status: 400, message: 'This token is revoked, and cannot be changed.' },
  'no-leak-to-dismiss': {
    status: 400,
    message: 'This token keeps no CI job from getting a token, so there is nothing to dismiss.',
  },
  'already-member': { status: 409, message: 'Member already exists' },
  'linked-member': {
    status: 409,
    message: 'This role comes from a group link. Change the link, or add the user by hand as well.',
  },
  'already-linked': { status: 409, message: 'This provider group is already linked here.' },
  'too-many-links': { status: 400, message: 'A group can have at most 100 links.' },
  'no-provider': {
    status: 400,
    message: 'Group links need a single sign-on provider (GATEPASS_OIDC_ISSUER).',
  },
};

const ABSENCES: Partial<Record<Missing, string>> = {
  'trash-item': 'This is no longer in the trash.',
  'lfs-object': 'This file is in Git LFS, and the project does not hold its content.',
  referrers: 'The upstream registry has no referrers API, or no such image.',
};

const CONTENT_STATUS: Partial<Record<ContentProblem, number>> = {
  'too-large': 413,
  'out-of-order': 416,
  'name-owned': 403,
  // Not 409, which a client's option to skip duplicates would pass over in silence.
  immutable: 403,
  // Not 413 or 507, which clients retry, or report without the reason.
  'over-quota': 403,
  duplicate: 409,
};

// Never the upstream's 401, which would make a client doubt its own credentials.
const UPSTREAM_STATUS: Record<UpstreamProblem, number> = {
  unavailable: 502,
  corrupt: 502,
  refused: 404,
  'rate-limited': 429,
};

const TOO_MANY = {
  credentials: 'wrong credentials from this address. Check yours, or wait',
  reports: 'reports from this address. Wait',
  exchanges: 'exchanges for this token. Use a credential for longer, or wait',
  'test-mails': 'test mails. Wait',
};

export function describeFailure(failure: Failure): HttpError {
  switch (failure.type) {
    case 'denied':
      return describeDenial(failure.denial);
    case 'rule': {
      const error = RULES[failure.rule];
      return failure.names ? { ...error, message: `${error.message}: ${failure.names.join(', ')}` } : error;
    }
    case 'missing':
      return { status: 404, message: ABSENCES[failure.what] ?? `${capitalised(failure.what)} not found.` };
    case 'invalid':
      return { status: 400, message: `Invalid ${failure.problems.map(({ field }) => field).join(', ')}.` };
    case 'rejected':
      return { status: CONTENT_STATUS[failure.problem] ?? 400, message: failure.message };
    case 'upstream':
      return {
        status: UPSTREAM_STATUS[failure.problem],
        message: failure.message,
        headers: failure.retryAfterSeconds ? { 'Retry-After': String(failure.retryAfterSeconds) } : undefined,
      };
    case 'throttled':
      return {
        status: 429,
        message: `Too many ${TOO_MANY[failure.what ?? 'credentials']} ${failure.retryAfterSeconds} seconds.`,
        headers: { 'Retry-After': String(failure.retryAfterSeconds) },
      };
  }
}
