import { stageShared } from '@/platform/blobs/store';
import { config } from '@/platform/config/config';
import { db } from '@/platform/database/client';
import { lookup } from '@/platform/database/lookup';
import type { LfsPointer } from '@/platform/git/lfs-pointers';
import type { Bytes } from '@/platform/io/bytes';
import type { Caller } from '../access/caller';
import { keepBlob, readable, type ReadableBlob } from '../blobs/keep';
import { missing } from '../errors';
import { limited, type Body } from '../input/size-limit';
import { requireRoom } from '../quota/room';
import { openProject, type GitAction } from './open';

export const OID = /^[0-9a-f]{64}$/;

/** As many as git-lfs asks for at once, so every server takes it. */
const BATCH = 100;

/** Checks no access. Returns, by oid, only objects that were uploaded to this project. */
export async function loadLfsObjects(projectId: number, oids: string[]): Promise<Map<string, ReadableBlob>> {
  const digests = oids.filter((oid) => OID.test(oid)).map((oid) => `sha256:${oid}`);
  const objects = await db().lfsObject.findMany({
    where: { projectId, digest: { in: digests } },
    include: { blob: true },
  });
  return new Map(objects.map(({ blob }) => [blob.digest.replace('sha256:', ''), readable(blob)]));
}

const lfsCount = lookup<{ projectId: number }, { count: number }>(
  { projectId: 'int' },
  'SELECT count(*) FROM lfs_objects WHERE project_id = asked."projectId"',
);

/** Checks no access. A project never loses one. */
export async function countLfsObjects(projectId: number): Promise<number> {
  return (await lfsCount({ projectId }))?.count ?? 0;
}

/** Checks no access. Keeps the bytes only if they match the oid. */
export async function storeLfsObject(projectId: number, oid: string, bytes: Bytes): Promise<void> {
  const digest = `sha256:${oid}`;
  await keepBlob(await stageShared(bytes), digest);
  await db().lfsObject.createMany({ data: [{ projectId, digest }], skipDuplicates: true });
}

/** Each batch is by oid. */
export async function* inLfsBatches(
  pointers: AsyncIterable<LfsPointer>,
): AsyncGenerator<Map<string, LfsPointer>> {
  let batch = new Map<string, LfsPointer>();
  for await (const pointer of pointers) {
    if (batch.set(pointer.oid, pointer).size < BATCH) continue;
    yield batch;
    batch = new Map();
  }
  if (batch.size > 0) yield batch;
}

/** Which of the objects the project has, for a client that is about to download or upload them. */
export async function findLfsObjects(
  caller: Caller,
  action: GitAction,
  projectPath: string,
  oids: string[],
): Promise<Map<string, ReadableBlob>> {
  const project = await openProject(caller, action, projectPath);
  const stored = await loadLfsObjects(project.id, oids);
  if (action === 'repository:push' && oids.some((oid) => !stored.has(oid))) await requireRoom(project);
  return stored;
}

export async function getLfsObject(caller: Caller, projectPath: string, oid: string): Promise<ReadableBlob> {
  const object = (await findLfsObjects(caller, 'repository:fetch', projectPath, [oid])).get(oid);
  if (!object) throw missing('file');
  return object;
}

export async function putLfsObject(
  caller: Caller,
  projectPath: string,
  oid: string,
  body: Body,
): Promise<void> {
  const project = await openProject(caller, 'repository:push', projectPath);
  await requireRoom(project);
  await storeLfsObject(
    project.id,
    oid,
    limited(body, { what: 'The object', maxBytes: config().maxBlobBytes }),
  );
}
