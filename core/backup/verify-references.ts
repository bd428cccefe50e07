import type pg from 'pg';
import { rowsOf } from '@/platform/database/cursor';

export interface Finding {
  /** A deletion is something that the registry permits, and no fault. Only `damage` may need a backup to mend. */
  kind: 'damage' | 'cache-damage' | 'no-access' | 'wrong-total' | 'deletion';
  text: string;
}

export type Findings = AsyncGenerator<Finding>;

export const IMAGE_MANIFESTS =
  'image_manifests m JOIN images i ON i.id = m.image_id JOIN namespaces n ON n.id = i.project_id';

interface Gap {
  role: 'blob' | 'child' | 'subject';
  digest: string;
  image: string;
  wanted: string;
  deletedOn: string | null;
  deletedBy: string | null;
}

// A deletion explains a gap only if nothing has filled it since. Pushing the manifest again shows that too, because a
// push is refused unless its blobs and children are there.
const GAPS = `
  WITH latest AS MATERIALIZED (
    SELECT DISTINCT ON (1, 2, 3) target_id, details->>'what' AS what, details->>'reference' AS reference, event, author_name, created_at
    FROM audit_events WHERE event IN ('image_content_deleted', 'image_content_pushed_again', 'image_content_restored') ORDER BY 1, 2, 3, id DESC),
  gaps AS (
    SELECT 'blob' AS role, 'blob' AS what, image_id, digest, wanted FROM image_manifests m, unnest(blob_digests) wanted
    WHERE NOT EXISTS (SELECT FROM image_blobs WHERE image_id = m.image_id AND digest = wanted)
    UNION SELECT 'child', 'manifest', image_id, digest, wanted FROM image_manifests m, unnest(child_digests) wanted
    WHERE NOT EXISTS (SELECT FROM image_manifests WHERE image_id = m.image_id AND digest = wanted)
    UNION SELECT 'subject', 'manifest', image_id, digest, subject_digest FROM image_manifests m
    WHERE subject_digest IS NOT NULL AND NOT EXISTS (SELECT FROM image_manifests WHERE image_id = m.image_id AND digest = m.subject_digest))
  SELECT role, m.digest, lower(full_path) || suffix AS image, wanted, to_char(latest.created_at, 'YYYY-MM-DD') AS "deletedOn", author_name AS "deletedBy"
  FROM ${IMAGE_MANIFESTS} JOIN gaps USING (image_id, digest)
  LEFT JOIN latest ON (target_id, latest.what, reference) = (i.id, gaps.what, wanted)
    AND event = 'image_content_deleted' AND latest.created_at >= m.pushed_at
  ORDER BY 3, 2, 4`;

const WORDING = {
  blob: {
    holder: 'manifest',
    part: 'the blob',
    advice: 'It cannot be pulled: push the image again, or delete the manifest too',
  },
  child: {
    holder: 'index',
    part: 'the manifest',
    advice: 'That platform cannot be pulled: push the image again, or delete the index too',
  },
  subject: {
    holder: 'referrer',
    part: 'its subject',
    advice: 'Delete the referrer too, unless the subject will be pushed again',
  },
};

async function* inImages(snapshot: pg.ClientBase): Findings {
  for await (const { role, digest, image, wanted, deletedOn, deletedBy } of rowsOf<Gap>(snapshot, GAPS)) {
    const { holder, part, advice } = WORDING[role];
    const deletion = `${deletedBy ? `${deletedBy} deleted` : 'was deleted'} on ${deletedOn}`;
    if (deletedOn)
      yield {
        kind: 'deletion',
        text: `Not damage: the ${holder} ${digest} of ${image} names ${part} ${wanted}, which ${deletion}. ${advice}.`,
      };
    // A referrer may be pushed before its subject, or without it.
    else if (role !== 'subject')
      yield { kind: 'damage', text: `The ${holder} ${digest} of ${image} lacks ${part} ${wanted}.` };
  }
}

/** No deletion leaves either of these: a version goes with its last file. */
const PACKAGE_FAULTS = `
  SELECT 'The package file ' || f.name || ' in ' || full_path || ' has the wrong size on record.' AS text
  FROM package_files f JOIN blobs b USING (digest) JOIN packages p ON p.id = package_id JOIN namespaces n ON n.id = project_id WHERE f.size <> b.size
  UNION ALL SELECT 'The ' || type || ' package ' || rtrim(p.name || ' ' || version) || ' in ' || full_path || ' has lost its files.'
  FROM packages p JOIN namespaces n ON n.id = project_id WHERE NOT EXISTS (SELECT FROM package_files WHERE package_id = p.id)`;

const FOREIGN_KEYS = `
  SELECT conrelid::regclass::text AS child, confrelid::regclass::text AS parent,
    string_agg(format('c.%I IS NOT NULL', c.attname), ' AND ') AS "isSet",
    string_agg(format('c.%I = p.%I', c.attname, p.attname), ' AND ') AS matches
  FROM pg_constraint k CROSS JOIN unnest(conkey, confkey) pair (own, other)
  JOIN pg_attribute c ON (c.attrelid, c.attnum) = (conrelid, own)
  JOIN pg_attribute p ON (p.attrelid, p.attnum) = (confrelid, other)
  WHERE contype = 'f' AND connamespace = quote_ident(current_schema())::regnamespace
  GROUP BY k.oid, conrelid, confrelid ORDER BY 1, 2`;

/** PostgreSQL checks a foreign key when a row is written, and does not notice a row that is lost in another way. */
async function* inForeignKeys(snapshot: pg.ClientBase): Findings {
  const keys = await snapshot.query<Record<'child' | 'parent' | 'isSet' | 'matches', string>>(FOREIGN_KEYS);
  for (const { child, parent, isSet, matches } of keys.rows) {
    const { rows } = await snapshot.query<{ count: number }>(
      `SELECT count(*)::int FROM ${child} c WHERE ${isSet} AND NOT EXISTS (SELECT FROM ${parent} p WHERE ${matches})`,
    );
    const count = rows[0]?.count ?? 0;
    if (count > 0)
      yield {
        kind: child.startsWith('proxy_') && /^(proxy_|blobs$)/.test(parent) ? 'cache-damage' : 'damage',
        text: `The table ${parent} has lost what ${count} ${count === 1 ? 'row of' : 'rows of'} ${child} ${count === 1 ? 'refers' : 'refer'} to.`,
      };
  }
}

/** The proxy's cache holds only what was pulled and has not expired, so a part that it lacks is no finding. */
export async function* inReferences(snapshot: pg.ClientBase): Findings {
  yield* inImages(snapshot);
  for await (const { text } of rowsOf<{ text: string }>(snapshot, PACKAGE_FAULTS))
    yield { kind: 'damage', text };
  yield* inForeignKeys(snapshot);
}
