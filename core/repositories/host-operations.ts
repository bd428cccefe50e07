import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { db } from '@/platform/database/client';
import { findObjects, findRefs } from '@/platform/git/content';
import { releaseObjects } from '@/platform/git/dropped';
import { NULL_ID, updateRefs } from '@/platform/git/refs';
import {
  commitReadme,
  countBranches,
  createRepository,
  findBranch,
  INITIAL_BRANCH,
  recentBranches,
  removeRepository,
  setHead,
} from '@/platform/git/repository';
import { MAIL_CAUSES } from '@/platform/mail/delivery-failure';
import { MailSession } from '@/platform/outbound/mail';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { settleDefaultBranch } from './default-branch';
import { eraseDroppedCommits } from './erase';
import { isRefName } from './ref-names';
import { removeDeletedRepositories } from './removal';

const LISTED_BRANCHES = 20;
const SEND_MAIL_MS = 20_000;

const storageKey = z.uuid();
const nothing = z.null();
const branch = z.object({
  name: z.string(),
  commit: z.object({
    sha: z.string(),
    title: z.string(),
    authorName: z.string(),
    committedAt: z.coerce.date(),
  }),
});

/** Input and output are validated against the schemas when an operation crosses the network. */
export interface HostOperation<Input = unknown, Output = unknown> {
  name: string;
  input: z.ZodType<Input>;
  output: z.ZodType<Output>;
  /** How long a console-only node waits for it, if that is longer than usual. */
  timeoutMs?: number;
  run(input: Input): Promise<Output>;
}

function operation<Input, Output>(definition: HostOperation<Input, Output>): HostOperation<Input, Output> {
  return definition;
}

export const CREATE = operation({
  name: 'create',
  input: z.object({
    storageKey,
    firstCommit: z
      .object({
        authorName: z.string(),
        authorEmail: z.string(),
        message: z.string(),
        readme: z.string(),
        branch: z.string().default(INITIAL_BRANCH),
      })
      .optional(),
  }),
  output: nothing,
  async run({ storageKey, firstCommit }) {
    await createRepository(storageKey);
    if (firstCommit) await commitReadme(storageKey, firstCommit);
    return null;
  },
});

/** For a repository whose project was never made. */
export const DISCARD = operation({
  name: 'discard',
  input: storageKey,
  output: nothing,
  run: (key) => removeRepository(key).then(() => null),
});

export const REMOVE_DELETED = operation({
  name: 'remove-deleted',
  input: nothing,
  output: nothing,
  run: () => removeDeletedRepositories().then(() => null),
});

export const HAS_BRANCH = operation({
  name: 'has-branch',
  input: z.object({ storageKey, name: z.string() }),
  output: z.boolean(),
  run: async ({ storageKey, name }) => (await findBranch(storageKey, name)) !== undefined,
});

export const FIND_BRANCH = operation({
  name: 'find-branch',
  input: z.object({ storageKey, name: z.string() }),
  output: branch.nullable(),
  run: async ({ storageKey, name }) => (await findBranch(storageKey, name)) ?? null,
});

export const SET_HEAD = operation({
  name: 'set-head',
  input: z.object({ storageKey, name: z.string() }),
  output: nothing,
  run: ({ storageKey, name }) => setHead(storageKey, name).then(() => null),
});

/** The default branch, then those with the newest commits. */
export const LIST_BRANCHES = operation({
  name: 'list-branches',
  input: z.object({ storageKey, defaultBranch: z.string().nullable() }),
  output: z.object({ branches: z.array(branch), branchCount: z.int() }),
  async run({ storageKey, defaultBranch }) {
    const [named, recent, branchCount] = await Promise.all([
      defaultBranch === null ? undefined : findBranch(storageKey, defaultBranch),
      recentBranches(storageKey, LISTED_BRANCHES),
      countBranches(storageKey),
    ]);
    const others = recent.filter(({ name }) => name !== named?.name);
    return { branches: (named ? [named, ...others] : others).slice(0, LISTED_BRANCHES), branchCount };
  },
});

const objectId = z.string().regex(/^[0-9a-f]{40}$/);

/** Creates the first of the refs that does not exist, and returns it. One that has the object already counts too. */
export const CREATE_REF = operation({
  name: 'create-ref',
  input: z.object({ projectId: z.int(), refs: z.array(z.string().refine(isRefName)), id: objectId }),
  output: z.union([z.object({ ref: z.string() }), z.enum(['gone', 'taken'])]),
  async run({ projectId, refs, id }) {
    const project = await db().namespace.findUniqueOrThrow({ where: { id: projectId } });
    const { storageKey } = project;
    if (!(await findObjects(storageKey, [id]))[0]) return 'gone' as const;
    const existing = await findRefs(storageKey, refs);
    for (const ref of refs) {
      const isThere =
        existing.get(ref) === id ||
        (await updateRefs(storageKey, [{ ref, from: NULL_ID, to: id }]).then(
          () => true,
          () => false,
        ));
      if (!isThere) continue;
      await settleDefaultBranch(project);
      return { ref };
    }
    return 'taken' as const;
  },
});

/** Stops keeping an object that a restore has given a ref of its own. */
export const RELEASE_COMMITS = operation({
  name: 'release-commits',
  input: z.object({ storageKey, id: objectId }),
  output: nothing,
  run: ({ storageKey, id }) => releaseObjects(storageKey, [id]).then(() => null),
});

/** Removes items of the kind "ref" from the trash, with their commits. See `eraseDroppedCommits`. */
export const ERASE_COMMITS = operation({
  name: 'erase-commits',
  input: z.object({ projectId: z.int(), itemIds: z.array(z.int()) }),
  output: z.array(z.string()).nullable(),
  timeoutMs: REMOVAL_TRANSACTION.timeout,
  run: eraseDroppedCommits,
});

/** Sends at once, past the outbox. Returns why the mail was not taken. */
export const SEND_MAIL = operation({
  name: 'send-mail',
  input: z.object({ to: z.string(), subject: z.string(), text: z.string() }),
  output: z.object({ cause: z.enum(MAIL_CAUSES), detail: z.string() }).nullable(),
  timeoutMs: SEND_MAIL_MS + 5000,
  async run(mail) {
    const session = new MailSession();
    const failure = await session.send(randomUUID(), mail, AbortSignal.timeout(SEND_MAIL_MS));
    session.close();
    return failure && { cause: failure.cause, detail: failure.detail };
  },
});

/** All that the console and the REST API need the host for. */
export const HOST_OPERATIONS: HostOperation[] = [
  CREATE,
  DISCARD,
  REMOVE_DELETED,
  HAS_BRANCH,
  FIND_BRANCH,
  SET_HEAD,
  LIST_BRANCHES,
  CREATE_REF,
  RELEASE_COMMITS,
  ERASE_COMMITS,
  SEND_MAIL,
];
