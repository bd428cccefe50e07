import { db, type ExternalAuthorization, type Prisma } from '@/platform/database/client';
import { errorMessage } from '@/platform/runtime/errors';
import { log } from '@/platform/observability/log';
import { askExternalAuthorization } from '@/platform/outbound/external-authorization';
import { CoreError } from '../errors';
import { certificateOf, loadExternalAuthorization } from './external-settings';
import type { UserIdentity } from './caller';
import type { Denial } from '../errors/denial';
import { subjectOf, type Action, type Subject } from './policy';

const MAX_LABELS = 100;

const IS_PROJECT_CONTENT: Record<Subject, boolean> = {
  repository: true,
  image: true,
  package: true,
  'access-policy': false,
  api: false,
  audit: false,
  delivery: false,
  'deploy-token': false,
  group: false,
  instance: false,
  job: false,
  member: false,
  metrics: false,
  mirror: false,
  namespace: false,
  notice: false,
  'personal-token': false,
  proxy: false,
  registry: false,
  runner: false,
  settings: false,
  storage: false,
  'release-policy': false,
  'protected-ref': false,
  retention: true,
  trash: true,
  token: false,
  user: false,
  variable: false,
  webhook: false,
};

type Verdict = Denial | undefined;

/** A per-request memo: each request has its own identity object, so no verdict outlives its request. */
const verdicts = new WeakMap<UserIdentity, Map<string, Promise<Verdict>>>();

async function ask(settings: ExternalAuthorization, user: UserIdentity, label: string): Promise<Verdict> {
  const identities = await db().identity.findMany({ where: { userId: user.id } });
  const question = {
    userIdentifier: user.email ?? user.username,
    label,
    subjects: identities.map(({ subject }) => subject),
  };
  try {
    const answer = await askExternalAuthorization(settings.url, question, {
      timeoutMs: Math.ceil(settings.timeoutSeconds * 1000),
      certificate: certificateOf(settings),
    });
    log().info({ user: user.username, label, status: answer.status }, 'external authorization');
    if (answer.verdict === 'denied') return { reason: 'external-refusal', said: answer.reason };
    return answer.verdict === 'allowed' ? undefined : { reason: 'external-no-answer' };
  } catch (error) {
    log().warn(
      { user: user.username, label, reason: errorMessage(error) },
      'external authorization did not answer',
    );
    return { reason: 'external-no-answer' };
  }
}

function verdictOn(settings: ExternalAuthorization, user: UserIdentity, ownLabel: string): Promise<Verdict> {
  const label = ownLabel || settings.defaultLabel;
  const known = verdicts.get(user) ?? new Map<string, Promise<Verdict>>();
  const verdict = known.get(label) ?? ask(settings, user, label);
  verdicts.set(user, known.set(label, verdict));
  return verdict;
}

/** Administrators can always manage a project, so that they can correct its label. They get no such pass to its contents. */
export function needsExternalAuthorization(user: UserIdentity, action: Action): boolean {
  return !user.isAdmin || IS_PROJECT_CONTENT[subjectOf(action)];
}

async function settingsIfNeeded(
  user: UserIdentity,
  action: Action,
): Promise<ExternalAuthorization | undefined> {
  const settings = needsExternalAuthorization(user, action) ? await loadExternalAuthorization() : undefined;
  return settings?.enabled && settings.url ? settings : undefined;
}

/** Why external authorization denies the user a project with this label, if it does. */
export async function externalDenial(user: UserIdentity, action: Action, label: string): Promise<Verdict> {
  const settings = await settingsIfNeeded(user, action);
  return settings && verdictOn(settings, user, label);
}

/** Narrows a list across projects to those that external authorization allows. It is asked once for each label. */
export async function narrowByExternalAuthorization(
  user: UserIdentity,
  action: Action,
  where: Prisma.NamespaceWhereInput,
): Promise<Prisma.NamespaceWhereInput> {
  const settings = await settingsIfNeeded(user, action);
  if (!settings) return where;
  const rows = await db().namespace.groupBy({
    by: ['classificationLabel'],
    where: { AND: [where, { kind: 'project' }] },
    orderBy: { classificationLabel: 'asc' },
    take: MAX_LABELS,
  });
  const labels = rows.map((row) => row.classificationLabel);
  const denials = await Promise.all(labels.map((label) => verdictOn(settings, user, label)));
  return {
    AND: [
      where,
      {
        OR: [
          { kind: 'group' },
          { classificationLabel: { in: labels.filter((_, index) => !denials[index]) } },
        ],
      },
    ],
  };
}

/** The projects below a group that external authorization denies the user. */
export async function deniedBelow(
  user: UserIdentity,
  action: Action,
  groupId: number,
): Promise<{ id: number; classificationLabel: string }[]> {
  if (!(await settingsIfNeeded(user, action))) return [];
  const below = { ancestorIds: { has: groupId } };
  return db().namespace.findMany({
    where: { ...below, NOT: await narrowByExternalAuthorization(user, action, below) },
    select: { id: true, classificationLabel: true },
  });
}

/** For an action that affects every project below a group. Throws unless external authorization allows each. */
export async function requireAllBelow(user: UserIdentity, action: Action, groupId: number): Promise<void> {
  const [denied] = await deniedBelow(user, action, groupId);
  if (!denied) return;
  const denial = await externalDenial(user, action, denied.classificationLabel);
  throw new CoreError({ type: 'denied', denial: denial ?? { reason: 'external-refusal', said: undefined } });
}
