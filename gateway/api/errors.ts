import { STATUS_CODES } from 'node:http';
import { failureOf, type Failure } from '@/core/errors';
import type { FieldProblem, Problem } from '@/core/errors/problems';
import { BadRequest } from '../errors/bad-request';
import { httpErrorFor } from '../errors/http-error';
import type { HttpError } from '../errors/wording';

export interface ValidationWording {
  /** GitLab words validation errors as one sentence on deploy-token routes, and by field on the others. */
  validationStyle?: 'sentence';
  /** Maps a field to its API parameter, where that is not just the field's name in snake case. */
  parameterNames?: Partial<Record<string, string>>;
}

const PHRASES: Record<Problem, string> = {
  invalid: 'is invalid',
  required: "can't be blank",
  tooLong: 'is too long (maximum is 255 characters)',
  descriptionTooLong: 'is too long (maximum is 2000 characters)',
  controlCharacters: 'cannot contain control characters or wrongly encoded text',
  taken: 'has already been taken',
  dateInvalid: 'must be an ISO 8601 date or time',
  dateNotFuture: 'must be in the future',
  scopesRequired: "can't be blank",
  tokenUsernameFormat: "can contain only letters, digits, '_', '-', '+' and '.'",
  pathFormat: "can contain only letters, digits, '_', '-' and '.', and cannot start with '-' or '.'",
  pathEnding: "cannot end in '.', '.git' or '.atom'",
  pathReserved: 'is a reserved name',
  pathHeld:
    'has already been taken: it would answer for a former name of another group or project, which only an administrator or somebody who could rename that one may allow',
  topLevelOnly: 'is only for a top-level group',
  projectNotInGroup: 'is not a project of this group',
  fullPathTooLong: 'would make a full path longer than 2000 characters',
  tooDeep: 'is nested too deeply: subgroups go at most 20 levels down',
  groupRequired: 'is needed, because your username is not free as the path of a personal group',
  retentionRange: 'must be from 1 to 3650 days',
  branchUnknown: 'is not a branch of this repository',
  urlInvalid: 'must be an http or https URL of at most 2048 characters',
  urlNotPublic: 'is not a public address; the operator can allow its host in GATEPASS_OUTBOUND_ALLOW',
  secretForOtherUrl:
    'must be given again, because the stored one is used only with the URL that it came with',
  intervalRange: 'must be from 1 to 10080',
  jobTimeoutRange: 'must be from 1 to 604800 seconds',
  needsTokenReset: "can be changed only by resetting the runner's token",
  timeoutRange: 'must be from 0.001 to 10 seconds',
  certificateInvalid: 'must be a PEM certificate that matches the key and its passphrase',
  labelRefused: 'is one that the external authorization service does not let you use',
  variableKeyFormat: "can contain only letters, digits and '_'",
  valueTooLong: 'is too long (maximum is 10000 characters)',
  notMaskable: 'must be one line of at least 8 characters to be masked',
  groupsOnly: 'applies only to groups',
  tooManyVariables: 'cannot be added: the limit is 200 variables',
  addressInvalid: 'must list IPv4 or IPv6 addresses or ranges, such as 192.0.2.7 or 2001:db8::/32',
  tooManyAddresses: 'can have at most 100 entries',
  overlapRange: 'must be from 0 to 2592000 (30 days)',
  lifetimeRange: 'must be from 1 to 3650, or null',
  beyondLifetime: 'is beyond the maximum lifetime',
  changedByRotating: 'cannot be edited: rotate the token with a new expires_at (POST .../rotate)',
  changedByDeleting: 'cannot be edited: DELETE the token to revoke it, or send disabled to pause it',
  fixedAtCreation: 'cannot be edited: create a new token, and revoke this one',
  tooManySecrets: 'holds more than 100 secrets, so none was looked at: send it in parts',
  selectionSize: 'must have 1 to 1000 ids',
  urlHasCredentials: 'cannot have a username or password in it',
  headerValue: 'must be at most 255 printable ASCII characters',
  headerTokenStays: 'is needed, because this webhook has one: give a new one, or an empty one to send none',
  tooManyWebhooks: 'cannot be added: the limit is 20 webhooks',
  inheritedRestriction: 'is switched on by a group above, and cannot be switched off here',
  branchAmbiguous: 'is a name that Git takes for another revision',
  registryName:
    "must be a registry's host, such as ghcr.io or registry.example.com:5000, of at most 100 characters",
  defaultUpstream: 'names the default upstream, which every group already has',
  tooManyUpstreams: 'cannot be added: the limit is 20 upstreams',
  urlHasQuery: 'cannot have a query or a fragment',
  emailFormat: 'is not an email address',
  passwordLength: 'must have 8 to 128 characters',
  passwordWrong: 'is wrong',
  codeWrong: 'is wrong, or has been used',
  noProvider: 'cannot be switched off without a single sign-on provider (GATEPASS_OIDC_ISSUER)',
  tooManyProjects: 'can have at most 100 entries',
  notProjectsOfGroup: 'must list projects of this group, by id or path',
  tooManyPatterns: 'can have at most 50 entries',
  namePatternFormat:
    'must list names of at most 255 characters, without a host, tag or version, in which only * is a wildcard',
  pushRefFormat:
    'must list refs of at most 255 characters that start with refs/heads/ or refs/tags/, in which only * is a wildcard',
  pushRefsRequired: 'must name the refs that write_repository may push to, such as refs/tags/v*',
  pushRefsNeedScope: 'need the scope write_repository',
  scopesWidened: 'can be narrowed, but never widened: create a new token, and revoke this one',
  keylessUsername: 'cannot be chosen for a keyless token, which always has the default one',
  needsTrustRule: 'needs a trust rule first, or nothing could use the token',
  secretStaysDropped: 'cannot be switched off: create a new token with a secret',
  issuerUrl: 'must be an https URL without a query, unless the rule has a jwks',
  claimsFormat:
    'must be an object of 1 to 20 claims, nested at most 4 deep, each with a value of 1 to 500 characters',
  claimsOfProtocol: 'cannot name iss, aud, exp, nbf, iat or jti: use issuer and audience',
  admitsStrangers:
    "would admit strangers: one claim must name your organisation, repository or project, with no * in the owner's name",
  pinClaimsFormat: 'must list at most 5 names of claims',
  jwksFormat:
    'must be a key set in valid JSON, of at most 64 KB, with 1 to 20 public RSA (2048 bits or more), EC or Ed25519 keys',
  jwksSecret: 'holds a private or shared key: give only public keys',
  tooManyTrustRules: 'cannot be added: the limit is 20 trust rules',
  repositoryFormat: "must be a repository's full path, such as acme/app",
  serviceAccountFormat: 'must be namespace/name',
  repositoryNeedsUrl: 'must be a whole URL, since it may start with a host',
  storageLimitRange: 'must be a whole number of bytes, or null for no limit',
  notItsPath: 'is not the full path of this group or project',
  restorableDaysRange: 'must be from 1 to 90',
  sameParent: 'is the group that it is in already',
  intoItself: 'is the group itself, or lies below it',
  tagPatternFormat:
    "must list tags of at most 128 letters, digits, '_', '.' and '-', in which only * is a wildcard",
  levelUnknown: 'must be 30, 40, 50 or 60; only a level for pushing or merging can also be 0',
  refPatternFormat: 'must be a name without refs/heads/ or refs/tags/, in which only * is a wildcard',
  regexInvalid:
    'must be a regular expression in the syntax of RE2, of at most 255 characters; for any text, write .* and not *',
  regexTooComplex: 'repeats too much: use smaller counts in braces',
  keepRange: 'must be from 0 to 10000',
  keepSomeRange: 'must be from 1 to 10000, or null to keep all',
  cadenceUnknown: 'must be 1d, 7d, 14d, 1month or 3month',
  defaultProtected: 'is protected as the default branch, so only an Owner can choose another',
  pathProtected:
    'has already been taken: protected releases were published under it, so only an Owner of the group or project that protects them may use it',
  passwordMismatch: 'does not match',
};

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function validationMessage(
  problems: FieldProblem[],
  { validationStyle, parameterNames }: ValidationWording,
): string | Record<string, string[]> {
  const entries = problems.map((entry): [string, string[]] => [
    parameterNames?.[entry.field] ?? snakeCase(entry.field),
    [PHRASES[entry.problem] + (entry.detail ? ` (${entry.detail})` : '')],
  ]);
  if (validationStyle !== 'sentence') return Object.fromEntries(entries);
  return entries
    .map(
      ([name, [phrase]]) => `${name.charAt(0).toUpperCase()}${name.slice(1).replaceAll('_', ' ')} ${phrase}`,
    )
    .join(', ');
}

function errorBodyOf(
  failure: Failure | undefined,
  { status, message }: HttpError,
  wording: ValidationWording,
): object {
  const plain = `${status} ${STATUS_CODES[status]}`;
  if (failure?.type === 'rejected') return { error: message };
  if (failure?.type === 'invalid') return { message: validationMessage(failure.problems, wording) };
  if (failure?.type === 'missing')
    return { message: failure.what === 'user' ? '404 User Not Found' : '404 Not found' };
  if (failure?.type !== 'denied') return { message: status === 409 ? message : `${plain} - ${message}` };

  const { denial } = failure;
  switch (denial.reason) {
    case 'expired':
    case 'revoked':
    case 'paused':
    case 'runner-stopped':
    case 'secret-replaced':
    case 'secret-dropped':
    case 'credential-expired':
    case 'rule-deleted':
      return { error: 'invalid_token', error_description: message };
    case 'missing-scope':
      return { error: 'insufficient_scope', error_description: message, scope: denial.scope };
    case 'not-found':
      return { message: denial.kind === 'group' ? '404 Group Not Found' : '404 Project Not Found' };
    case 'user-blocked':
    case 'address-not-allowed':
    case 'external-refusal':
    case 'external-no-answer':
      return { message: `${plain} - ${message}` };
    default:
      return { message: plain };
  }
}

/** The body is the one that GitLab's clients expect. The reason in plain words travels in a header. */
export async function errorResponse(error: unknown, wording: ValidationWording = {}): Promise<Response> {
  const httpError = await httpErrorFor(error);
  const failure = failureOf(error);
  const body =
    error instanceof BadRequest ? { error: error.message } : errorBodyOf(failure, httpError, wording);
  return Response.json(body, {
    status: httpError.status,
    headers: {
      ...httpError.headers,
      ...(httpError.status === 401 && { 'WWW-Authenticate': 'Bearer realm="Gatepass"' }),
      ...(failure?.type === 'denied' && { 'Gatepass-Reason': httpError.message.replace(/[^ -~]/g, '?') }),
    },
  });
}
