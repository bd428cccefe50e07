import type pg from 'pg';
import { digestOf, findBlobDamage } from '@/platform/blobs/store';
import { instanceKey } from '@/platform/crypto/instance-key';
import { followInstanceKey } from '@/platform/crypto/key-in-use';
import { unsealWith } from '@/platform/crypto/seal';
import { rowsOf } from '@/platform/database/cursor';
import { withTransaction } from '@/platform/database/pool';
import { findRepositoryDamage } from '@/platform/git/bundle';
import { findUnusable } from '@/platform/git/ownership';
import { repositoryPath } from '@/platform/git/repository';
import { blobsInUse, isOnlyCached, measureBlobsInUse, usersOfBlob } from '../blobs/in-use';
import { withRemovalLock } from '../blobs/removal-lock';
import { sealedColumns, type SealedRow } from '../instance-key/sealed-columns';
import { storedRepositories } from '../repositories/stored';
import type { Progress } from './progress';
import { IMAGE_MANIFESTS, inReferences, type Finding, type Findings } from './verify-references';
import { inTotals } from './verify-totals';

const MANIFESTS = `
  SELECT m.digest, content, lower(full_path) || suffix AS location, 'damage' AS kind FROM ${IMAGE_MANIFESTS}
  UNION ALL SELECT digest, content, 'the dependency proxy of ' || full_path, 'cache-damage'
  FROM proxy_manifests JOIN namespaces ON id = group_id`;

async function* inManifests(snapshot: pg.ClientBase): Findings {
  for await (const { digest, content, location, kind } of rowsOf<{
    digest: string;
    content: Buffer;
    location: string;
    kind: Finding['kind'];
  }>(snapshot, MANIFESTS)) {
    if (digestOf(content, digest.split(':')[0]) !== digest)
      yield { kind, text: `The manifest ${digest} of ${location} is damaged.` };
  }
}

async function* inSealedValues(snapshot: pg.ClientBase): Findings {
  for (const { select, describeDamage } of await sealedColumns(snapshot)) {
    for await (const row of rowsOf<SealedRow>(snapshot, select))
      if (unsealWith(row.sealed, instanceKey()) === undefined)
        yield { kind: 'damage', text: describeDamage(row) };
  }
}

async function* inRepositories(snapshot: pg.ClientBase, progress: Progress): Findings {
  const repositories = await storedRepositories(snapshot);
  progress.step('Repositories', repositories.length);
  for (const { storageKey, fullPath } of repositories) {
    const path = repositoryPath(storageKey);
    const obstacle = await findUnusable(path, 'read');
    const isMissing = obstacle?.startsWith(`${path} is missing.`);
    if (obstacle && !isMissing) {
      yield { kind: 'no-access', text: `The repository of ${fullPath} cannot be used. ${obstacle}` };
    } else {
      const problem = isMissing ? 'it is missing' : await findRepositoryDamage(storageKey);
      if (problem !== undefined)
        yield { kind: 'damage', text: `The repository of ${fullPath} (${path}) is damaged: ${problem}.` };
    }
    progress.advance(1);
  }
}

async function* inBlobs(snapshot: pg.ClientBase, progress: Progress): Findings {
  progress.step('Blobs', (await measureBlobsInUse(snapshot)).bytes, 'bytes');
  for await (const { digest, size } of blobsInUse(snapshot)) {
    let read = 0;
    const problem = await findBlobDamage(digest, (count) => {
      read += count;
      progress.advance(count);
    });
    if (problem || read !== size)
      yield {
        kind: (await isOnlyCached(snapshot, digest)) ? 'cache-damage' : 'damage',
        text: `The blob ${digest} of ${await usersOfBlob(snapshot, digest)} is ${problem ?? 'of another size than on record'}.`,
      };
  }
}

/** For the operator. Reads everything that is stored, changes nothing, and reports each finding as it comes. */
export function verifyInstance(report: (finding: Finding) => void, progress: Progress): Promise<void> {
  async function check(snapshot: pg.ClientBase): Promise<void> {
    progress.step('Manifests, references, totals and encrypted values');
    for (const findings of [
      inReferences(snapshot),
      inTotals(snapshot),
      inManifests(snapshot),
      inSealedValues(snapshot),
      inRepositories(snapshot, progress),
      inBlobs(snapshot, progress),
    ]) {
      for await (const finding of findings) report(finding);
    }
  }
  return withRemovalLock(
    async () => {
      // What held the lock may have been a rotation.
      await followInstanceKey();
      await withTransaction(check, 'ISOLATION LEVEL REPEATABLE READ READ ONLY');
    },
    () => progress.step('Waiting for another backup or check'),
  );
}
