import { hasTable, type Queryable } from '@/platform/database/ledger';

const BATCH = 1000;

/** Operator commands also run against the schemas of earlier releases. */
function hasTrash(client: Queryable): Promise<boolean> {
  return hasTable(client, 'trash_rows');
}

async function isPushed(client: Queryable): Promise<string> {
  return `(
    EXISTS (SELECT FROM image_blobs WHERE blob_digest = blobs.digest) OR
    EXISTS (SELECT FROM package_files WHERE digest = blobs.digest) OR
    EXISTS (SELECT FROM lfs_objects WHERE digest = blobs.digest)
    ${(await hasTrash(client)) ? 'OR EXISTS (SELECT FROM trash_rows WHERE blob_digest = blobs.digest)' : ''})`;
}

/** An unreferenced blob may be partly garbage-collected, with a row but no file. */
async function isInUse(client: Queryable): Promise<string> {
  return `(${await isPushed(client)} OR EXISTS (SELECT FROM proxy_blobs WHERE digest = blobs.digest))`;
}

export interface UsedBlob {
  digest: string;
  size: number;
}

export async function measureBlobsInUse(client: Queryable): Promise<{ count: number; bytes: number }> {
  const { rows } = await client.query<{ count: number; bytes: number }>(
    `SELECT count(*)::int, coalesce(sum(size), 0)::float8 AS bytes FROM blobs WHERE ${await isInUse(client)}`,
  );
  return rows[0] ?? { count: 0, bytes: 0 };
}

export async function* blobsInUse(client: Queryable): AsyncGenerator<UsedBlob> {
  let after: string | undefined = '';
  while (after !== undefined) {
    const { rows }: { rows: UsedBlob[] } = await client.query<UsedBlob>(
      `SELECT digest, size::float8 FROM blobs WHERE digest > $1 AND ${await isInUse(client)} ORDER BY digest LIMIT ${BATCH}`,
      [after],
    );
    yield* rows;
    after = rows[BATCH - 1]?.digest;
  }
}

/** Whether nothing but the dependency proxy uses a blob, so that it can be fetched again. */
export async function isOnlyCached(client: Queryable, digest: string): Promise<boolean> {
  return !(await client.query(`SELECT FROM blobs WHERE digest = $1 AND ${await isPushed(client)}`, [digest]))
    .rowCount;
}

/** Describes what uses a blob, for an operator who has to replace it. */
export async function usersOfBlob(client: Queryable, digest: string): Promise<string> {
  const inTrash = `UNION SELECT 'the trash of ' || full_path
    FROM trash_rows JOIN trash_items t ON t.id = item_id JOIN namespaces n ON n.id = project_id WHERE blob_digest = $1`;
  const { rows } = await client.query<{ what: string }>(
    `SELECT 'the image ' || lower(full_path) || suffix AS what FROM image_blobs JOIN images i ON i.id = image_id JOIN namespaces n ON n.id = project_id WHERE blob_digest = $1
     UNION SELECT 'the ' || type || ' package ' || p.name || ' ' || version || ' in ' || full_path
       FROM package_files JOIN packages p ON p.id = package_id JOIN namespaces n ON n.id = project_id WHERE digest = $1
     UNION SELECT 'an LFS object of ' || full_path FROM lfs_objects JOIN namespaces ON id = project_id WHERE digest = $1
     UNION SELECT 'the dependency proxy of ' || full_path FROM proxy_blobs JOIN namespaces ON id = group_id WHERE digest = $1
     ${(await hasTrash(client)) ? inTrash : ''} ORDER BY 1 LIMIT 10`,
    [digest],
  );
  return rows.map(({ what }) => what).join(', ');
}
