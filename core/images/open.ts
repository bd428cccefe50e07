import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import { authorizeFound } from '../access/authorize';
import { userOf, type Caller, type UserIdentity } from '../access/caller';
import { missing, rejected } from '../errors';
import { findProjectAmong } from '../namespace-tree/find';
import { MAX_LEVELS, pathsAtAndAbove, possibleProjectPaths, requireImageName } from './names';

export type ImageAction = 'image:pull' | 'image:push' | 'image:delete';

/** Proof that the caller may take an action on an image, which need not exist yet. Only `openImage` makes one. */
class OpenImage<Action extends ImageAction> {
  constructor(
    // Private, so that neither an object literal nor a copy with other fields has this type.
    private readonly action: Action,
    readonly project: Namespace,
    readonly suffix: string,
    readonly caller: Caller,
  ) {}

  get user(): UserIdentity | undefined {
    return userOf(this.caller);
  }
}

export type { OpenImage };

function tooDeep(name: string, projectPath: string): Error {
  const levels = name.slice(projectPath.length + 1).split('/').length;
  const limit = `An image's name can have at most ${MAX_LEVELS} levels below its project's path`;
  return rejected('bad-name', `${limit}, and this one has ${levels} below ${projectPath}.`);
}

/** An image is named `<project path>`, `<project path>/a` or `<project path>/a/b`. `reference` is a manifest's tag or digest. */
export async function openImage<Action extends ImageAction>(
  caller: Caller,
  action: Action,
  name: string,
  reference?: string,
): Promise<OpenImage<Action>> {
  let path = '';
  async function find(): Promise<Namespace | undefined> {
    requireImageName(name);
    const further = pathsAtAndAbove(name).slice(MAX_LEVELS + 1);
    // A project further up is looked for only so that a caller who reaches it is told what is wrong.
    const found =
      (await findProjectAmong(possibleProjectPaths(name))) ??
      (further.length > 0 ? await findProjectAmong(further) : undefined);
    path = found?.path ?? '';
    return found?.project;
  }
  const { namespace: project } = await authorizeFound(caller, action, 'project', find, {
    type: 'image',
    name,
    version: reference,
  });
  if (!possibleProjectPaths(name).includes(path))
    throw action === 'image:push' ? tooDeep(name, path) : missing('image');
  return new OpenImage(action, project, name.slice(path.length), caller);
}

export interface ImageKey {
  projectId: number;
  suffix: string;
}

/** For a `lookup` within an image. */
export const IMAGE_KEY = { projectId: 'int', suffix: 'text' };
export const IMAGE_ID =
  'SELECT id FROM images WHERE project_id = asked."projectId" AND suffix = asked.suffix LIMIT 1';

export function whereImage({ project, suffix }: OpenImage<ImageAction>): ImageKey {
  return { projectId: project.id, suffix };
}

const findImage = lookup<ImageKey, { id: number }>(IMAGE_KEY, `SELECT * FROM (${IMAGE_ID}) image`);

export async function ensureImageId(image: OpenImage<'image:push'>): Promise<number> {
  const key = whereImage(image);
  const existing = await findImage(key);
  if (existing) return existing.id;
  await db().image.createMany({ data: [key], skipDuplicates: true });
  return (await db().image.findUniqueOrThrow({ where: { projectId_suffix: key } })).id;
}

/** Serialises the pushes to an image and the deletions from it. Returns its id, if it has a row. */
export async function lockImage(
  transaction: Transaction,
  { projectId, suffix }: ImageKey,
): Promise<number | undefined> {
  const [found] = await transaction.$queryRaw<{ id: number }[]>`
    SELECT id FROM images WHERE project_id = ${projectId} AND suffix = ${suffix} FOR NO KEY UPDATE`;
  return found?.id;
}
