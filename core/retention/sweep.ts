// One walk over a project serves both the preview and the run, so that they cannot disagree.
import { db, type Namespace, type Transaction } from '@/platform/database/client';
import { GATEPASS_ITSELF } from '../audit/actor';
import { REMOVAL_TRANSACTION } from '../blobs/removal-lock';
import { lengthOf, loadGraph, type ImageGraph } from '../images/graph';
import { flushPulls } from '../images/last-pull';
import { imageName } from '../images/names';
import { lockImage } from '../images/open';
import { digestsInUse } from '../images/token-pulls';
import { moveToTrash } from '../images/trash';
import { dropUnusedClaim } from '../packages/name-claims';
import { withNameLock, type PackageName } from '../packages/name-lock';
import { trashFiles } from '../packages/trash';
import { releaseRulesOf } from '../release-policy/rules';
import type { Criteria } from './criteria';
import { planImage, type ImagePlan } from './plan-images';
import { planPackage, type PlannedPackage, type StoredFile, type StoredVersion } from './plan-packages';
import type { KeepReason, RetentionTarget } from './schema';

/** Pushes to an image or a package wait while this many of its versions are removed. */
const PER_TRANSACTION = 100;

/** A version, a snapshot's build or a replaced file, and what becomes of it. */
export interface Fate {
  name: string;
  /** Its tags, or its version and file. */
  reference: string;
  digest: string | null;
  usedAt: Date;
  /** Undefined if it goes. */
  reason: KeepReason | undefined;
}

/** For one image, or one name of a package. */
export interface Forecast {
  fates: Fate[];
  freedBytes: number;
}

export interface Removed {
  removed: number;
  freedBytes: number;
}

/** One image, or one name of a package. */
export interface Sweepable {
  forecast: () => Promise<Forecast>;
  /** Plans again under the lock that pushes take, and removes one batch. */
  removeSome: () => Promise<Removed>;
}

function sweepableImage(
  project: Namespace,
  criteria: Criteria,
  { id, suffix }: { id: number; suffix: string },
): Sweepable {
  async function plan(client: Transaction): Promise<ImagePlan & { graph: ImageGraph }> {
    const graph = await loadGraph(client, id);
    return {
      graph,
      ...planImage(graph, criteria, await releaseRulesOf(client, project), await digestsInUse(client, id)),
    };
  }
  return {
    async forecast() {
      const { graph, versions, kept } = await plan(db());
      const going = graph.nodes.filter((node) => !kept.has(node));
      const [{ freedBytes }] = await db().$queryRaw<[{ freedBytes: number }]>`
        WITH named AS (
          SELECT unnest(blob_digests) AS digest, going.digest IS NOT NULL AS goes
          FROM image_manifests m LEFT JOIN unnest(${going.map(({ digest }) => digest)}::text[]) going (digest) ON going.digest = m.digest WHERE image_id = ${id})
        SELECT coalesce(sum(size), 0)::float8 AS "freedBytes" FROM (SELECT digest FROM named GROUP BY 1 HAVING bool_and(goes)) freed
        JOIN image_blobs link ON image_id = ${id} AND link.digest = freed.digest JOIN blobs ON blobs.digest = blob_digest`;
      const name = imageName(project.fullPath, suffix);
      const fates = versions.map(({ top, tags, usedAt, reason }) => ({
        name,
        reference: tags.slice(0, 5).join(', '),
        digest: top.digest,
        usedAt,
        reason,
      }));
      return { fates, freedBytes: freedBytes + lengthOf(going) };
    },
    removeSome: () =>
      db().$transaction(async (transaction) => {
        await lockImage(transaction, { projectId: project.id, suffix });
        const { graph, versions, kept } = await plan(transaction);
        const going = versions.filter(({ reason }) => !reason);
        // A part that several versions share goes with the last of them.
        const lastUser = new Map(
          going.flatMap((version) => [...version.parts].map((part) => [part, version] as const)),
        );
        const batch = going.slice(0, PER_TRANSACTION);
        let freedBytes = 0;
        for (const version of batch) {
          const { digest } = version.top;
          const manifests = [...version.parts].filter(
            (part) => !kept.has(part) && lastUser.get(part) === version,
          );
          const removal = { kind: 'image_version', reference: digest, digest, manifests } as const;
          freedBytes += await moveToTrash(
            { transaction, project, id, suffix, graph },
            GATEPASS_ITSELF,
            'retention',
            removal,
          );
        }
        return { removed: batch.length, freedBytes };
      }, REMOVAL_TRANSACTION),
  };
}

async function loadVersions(
  client: Transaction,
  { projectId, type, nameKey }: PackageName,
): Promise<StoredVersion[]> {
  const rows = await client.$queryRaw<
    (Omit<StoredVersion, 'files'> & { files: (Omit<StoredFile, 'usedAt'> & { usedAt: string })[] })[]
  >`
    SELECT p.id, type, p.name, name_key AS "nameKey", version, downloaded_at AS "downloadedAt", max(f.created_at) AS "pushedAt",
      EXISTS (SELECT FROM package_tags WHERE package_id = p.id) AS "hasTag",
      json_agg(json_build_object('id', f.id, 'name', f.name, 'key', key, 'size', size, 'usedAt', greatest(f.created_at, spared_at)) ORDER BY f.id) AS files
    FROM packages p JOIN package_files f ON package_id = p.id
    WHERE project_id = ${projectId} AND type = ${type} AND name_key = ${nameKey} AND version <> '' GROUP BY p.id`;
  return rows.map((row) => ({
    ...row,
    files: row.files.map((file) => ({ ...file, usedAt: new Date(`${file.usedAt}Z`) })),
  }));
}

function sweepablePackage(project: Namespace, criteria: Criteria, name: PackageName): Sweepable {
  const plan = async (client: Transaction): Promise<PlannedPackage[]> =>
    planPackage(await loadVersions(client, name), criteria, await releaseRulesOf(client, project));
  const removalsIn = (planned: PlannedPackage[]): { version: StoredVersion; files: StoredFile[] }[] =>
    planned.flatMap(({ version, reason, surplus }) =>
      (reason ? surplus : [version.files]).map((files) => ({ version, files })),
    );
  return {
    async forecast() {
      const planned = await plan(db());
      const fates = planned.flatMap(({ version: { name, version }, usedAt, reason, surplus }) => [
        { name, reference: version, digest: null, usedAt, reason },
        ...surplus.flatMap(([file]) =>
          file
            ? {
                name,
                reference: `${version}/${file.name}`,
                digest: null,
                usedAt: file.usedAt,
                reason: undefined,
              }
            : [],
        ),
      ]);
      const files = removalsIn(planned).flatMap((removal) => removal.files);
      return { fates, freedBytes: files.reduce((sum, { size }) => sum + size, 0) };
    },
    removeSome: () =>
      withNameLock(name, async (transaction) => {
        const batch = removalsIn(await plan(transaction)).slice(0, PER_TRANSACTION);
        const deletion = { project, actor: GATEPASS_ITSELF, cause: 'retention' } as const;
        let freedBytes = 0;
        for (const { version, files } of batch)
          freedBytes +=
            (await trashFiles(
              transaction,
              deletion,
              version,
              files.map(({ id }) => id),
            )) ?? 0;
        if (batch.length > 0) await dropUnusedClaim(transaction, project, name);
        return { removed: batch.length, freedBytes };
      }),
  };
}

/** Checks no access. */
export async function sweepablesIn(
  project: Namespace,
  target: RetentionTarget,
  criteria: Criteria,
): Promise<Sweepable[]> {
  const projectId = project.id;
  if (target === 'images') {
    await flushPulls();
    const images = await db().image.findMany({
      where: { projectId, manifests: { some: {} } },
      orderBy: { suffix: 'asc' },
    });
    return images.map((image) => sweepableImage(project, criteria, image));
  }
  const names = await db().package.groupBy({
    by: ['type', 'nameKey'],
    where: { projectId },
    orderBy: { nameKey: 'asc' },
  });
  return names.map((name) => sweepablePackage(project, criteria, { projectId, ...name }));
}

export async function removeAllOf(sweepable: Sweepable, signal?: AbortSignal): Promise<Removed> {
  const total = { removed: 0, freedBytes: 0 };
  while (!signal?.aborted) {
    const { removed, freedBytes } = await sweepable.removeSome();
    total.removed += removed;
    total.freedBytes += freedBytes;
    if (removed < PER_TRANSACTION) break;
  }
  return total;
}
