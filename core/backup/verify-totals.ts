import type pg from 'pg';
import { rowsOf } from '@/platform/database/cursor';
import { hasTable } from '@/platform/database/ledger';
import { withTransaction } from '@/platform/database/pool';
import { KEPT_BYTES } from '../quota/totals';
import type { Findings } from './verify-references';

/** Each total that triggers keep, beside what its rows add up to. A repository's size is measured, and is not among them. */
const WRONG_TOTALS = `
  WITH named AS (
    SELECT image_id, sum(b.size) AS bytes
    FROM (SELECT DISTINCT image_id, unnest(blob_digests) AS digest FROM image_manifests) wanted
    JOIN image_blobs USING (image_id, digest) JOIN blobs b ON b.digest = blob_digest GROUP BY 1),
  actual (namespace_id, kind, bytes) AS (
    SELECT project_id, 'images', bytes FROM named JOIN images ON id = image_id
    UNION ALL SELECT project_id, 'images', length FROM image_manifests JOIN images ON id = image_id
    UNION ALL SELECT project_id, 'uploads', b.size
      FROM image_blobs JOIN images i ON i.id = image_id JOIN blobs b ON b.digest = blob_digest WHERE use = 'uploaded'
    UNION ALL SELECT project_id, 'packages', size FROM package_files JOIN packages p ON p.id = package_id
    UNION ALL SELECT project_id, 'lfs', size FROM lfs_objects JOIN blobs USING (digest)
    UNION ALL SELECT group_id, 'proxy', size FROM proxy_blobs JOIN blobs USING (digest)
    UNION ALL SELECT project_id, 'deleted', size FROM trash_items),
  both_sides AS (
    SELECT namespace_id, kind, bytes AS kept, 0 AS actual FROM ${KEPT_BYTES} kept WHERE kind <> 'repository'
    UNION ALL SELECT namespace_id, kind, 0, bytes FROM actual)
  SELECT namespace_id AS id, s.kind, 'the ' || s.kind || ' bytes of ' || full_path AS what, sum(kept)::float8 AS kept, sum(actual)::float8 AS actual
  FROM both_sides s JOIN namespaces n ON n.id = namespace_id GROUP BY 1, 2, 3 HAVING sum(kept) <> sum(actual)
  UNION ALL SELECT i.id, 'size', 'the bytes of the image ' || lower(full_path) || suffix, size, coalesce(bytes, 0)
  FROM images i JOIN namespaces n ON n.id = project_id LEFT JOIN named ON image_id = i.id WHERE size <> coalesce(bytes, 0)
  UNION ALL SELECT i.id, 'tags', 'the tags of the image ' || lower(full_path) || suffix, tag_count, tags
  FROM images i JOIN namespaces n ON n.id = project_id, LATERAL (SELECT count(*) AS tags FROM image_tags WHERE image_id = i.id) counted
  WHERE tag_count <> tags`;

export async function* inTotals(snapshot: pg.ClientBase): Findings {
  // The schema may be that of an earlier release.
  if (!(await hasTable(snapshot, 'trash_items'))) return;
  for await (const { what, kept, actual } of rowsOf<{ what: string; kept: number; actual: number }>(
    snapshot,
    WRONG_TOTALS,
  ))
    yield {
      kind: 'wrong-total',
      text: `The total of ${what} is ${kept} on record, and should be ${actual}.`,
    };
}

/** For the operator. Sets every total to what its rows add up to. Writes wait meanwhile. */
export function recountTotals(): Promise<void> {
  return withTransaction(async (client) => {
    await client.query(`
      LOCK TABLE images IN EXCLUSIVE MODE;
      LOCK TABLE image_blobs IN EXCLUSIVE MODE;
      UPDATE image_blobs link SET use = CASE use WHEN 'named' THEN 'left' ELSE 'named' END
      WHERE (use = 'named') <> EXISTS (SELECT FROM image_manifests WHERE image_id = link.image_id AND blob_digests @> ARRAY[link.digest]);
      WITH wrong AS MATERIALIZED (${WRONG_TOTALS}),
      counted AS (SELECT count_bytes(id, kind, (actual - kept)::numeric) FROM wrong WHERE kind NOT IN ('size', 'tags')),
      mended AS (
        UPDATE images SET
          size = coalesce((SELECT actual FROM wrong WHERE wrong.id = images.id AND kind = 'size'), size),
          tag_count = coalesce((SELECT actual FROM wrong WHERE wrong.id = images.id AND kind = 'tags'), tag_count)
        WHERE id IN (SELECT id FROM wrong WHERE kind IN ('size', 'tags')))
      SELECT * FROM counted`);
  });
}
