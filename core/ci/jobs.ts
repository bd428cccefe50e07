import { unseal } from '@/platform/crypto/seal';
import {
  db,
  type DeployToken,
  type Namespace,
  type Runner,
  type Transaction,
  type Variable,
} from '@/platform/database/client';
import { authorize, authorizeAnyCaller } from '../access/authorize';
import type { Caller } from '../access/caller';
import { restrictingGroupId } from '../access/restrictions';
import { DEPLOY_PREFIX, generateSecret, hashSecret } from '../access/secret';
import { recordAudit } from '../audit/record';
import { missing } from '../errors';
import { isId } from '../input/fields';
import { keepProject } from '../namespace-tree/lock';
import type { NamespaceRef } from '../namespace-tree/ref';
import { FARTHEST_FIRST, idsAtAndAbove } from '../namespace-tree/subtree';
import { ago, DAY_MS, fromNow } from '../time';
import { findCiToken } from '../deploy-tokens/ci-token';
import { usernameOf } from '../access/username';
import { variableView, type VariableView } from './variables';
import { holdRunner } from './runner-token';
import { predefinedVariables } from './predefined';

/** How long an ended job password is kept, so that its user can be told why it is denied. */
const PASSWORD_RETENTION_MS = 7 * DAY_MS;

export type JobVariable = Omit<VariableView, 'description' | 'shared'>;

export interface Job {
  /** Only a job with a password of its own has an id, and needs ending. */
  id: number | null;
  variables: JobVariable[];
}

async function callingRunner(caller: Caller): Promise<Runner> {
  authorizeAnyCaller(caller, 'runner:authenticate');
  const [runner] =
    caller.kind === 'runner'
      ? await db().runner.updateManyAndReturn({
          where: { id: caller.runnerId },
          data: { contactedAt: new Date() },
        })
      : [];
  if (!runner) throw missing('runner');
  return runner;
}

async function passwordFor(
  transaction: Transaction,
  runner: Runner,
  token: DeployToken,
  project: Namespace,
): Promise<{ id: number | null; secret: string }> {
  const isConfined =
    token.namespaceId !== project.id &&
    (await restrictingGroupId(project, 'confineJobCredentials', transaction)) !== undefined;
  if (!runner.jobScoped && !isConfined && !token.keyless)
    return { id: null, secret: unseal(token.encryptedSecret ?? '') };
  await transaction.jobPassword.deleteMany({
    where: { runnerId: runner.id, expiresAt: { lt: ago(PASSWORD_RETENTION_MS) } },
  });
  const secret = generateSecret(DEPLOY_PREFIX);
  const expiresAt = fromNow(runner.jobTimeoutSeconds * 1000);
  const { id } = await transaction.jobPassword.create({
    data: {
      runnerId: runner.id,
      deployTokenId: token.id,
      projectId: project.id,
      secretHash: hashSecret(secret),
      expiresAt,
    },
  });
  return { id, secret };
}

/** From the top-level group's down to the project's own. */
async function variablesFor(runner: Runner, project: Namespace): Promise<Variable[]> {
  const path = idsAtAndAbove(project);
  const isRestricted = (await restrictingGroupId(project, 'restrictGroupVariables')) !== undefined;
  const aboveRunner = isRestricted ? path.slice(0, path.indexOf(runner.namespaceId)) : [];
  return db().variable.findMany({
    where: { namespaceId: { in: path }, OR: [{ shared: true }, { namespaceId: { notIn: aboveRunner } }] },
    orderBy: FARTHEST_FIRST,
  });
}

/** Returns a job's variables to a runner. Precedence: the project's, its groups' (nearest first), the predefined. */
export async function startJob(caller: Caller, ref: NamespaceRef): Promise<Job> {
  const runner = await callingRunner(caller);
  const { namespace: project } = await authorize(caller, 'job:start', ref);
  const stored = await variablesFor(runner, project);
  const token = await findCiToken(project);
  const handsOutToken = token !== null && !stored.some(({ key }) => key === 'CI_DEPLOY_PASSWORD');

  return db().$transaction(async (transaction) => {
    await keepProject(transaction, project.id);
    await holdRunner(transaction, caller);
    const password = handsOutToken ? await passwordFor(transaction, runner, token, project) : undefined;
    const predefined = {
      ...predefinedVariables(project),
      ...(token && { CI_DEPLOY_USER: usernameOf(token) }),
      ...(password && { CI_DEPLOY_PASSWORD: password.secret }),
    };
    const all: JobVariable[] = [
      ...Object.entries(predefined).map(([key, value]) => ({
        key,
        value,
        masked: key === 'CI_DEPLOY_PASSWORD',
        isFile: false,
      })),
      ...stored
        .map(variableView)
        .map((own) => ({ ...own, masked: own.masked || own.key === 'CI_DEPLOY_PASSWORD' })),
    ];
    const id = password?.id ?? null;
    await recordAudit(transaction, {
      event: 'job_variables_handed_out',
      author: null,
      namespace: project,
      targetId: runner.id,
      details: {
        runner: runner.description,
        deployTokenId: handsOutToken ? token.id : null,
        jobPasswordId: id,
        keys: stored.map(({ key }) => key),
      },
    });
    return { id, variables: [...new Map(all.map((variable) => [variable.key, variable])).values()] };
  });
}

/** No stored variable is among them: those are only for runners. */
export async function describeJob(caller: Caller, ref: NamespaceRef): Promise<Record<string, string>> {
  return predefinedVariables((await authorize(caller, 'job:describe', ref)).namespace);
}

export async function endJob(caller: Caller, id: number): Promise<void> {
  const where = { id, runnerId: (await callingRunner(caller)).id };
  if (!isId(id) || (await db().jobPassword.count({ where })) === 0) throw missing('job');
  await db().jobPassword.updateMany({ where: { ...where, endedAt: null }, data: { endedAt: new Date() } });
}
