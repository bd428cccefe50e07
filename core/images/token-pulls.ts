// The manifest that each deploy token last pulled of each image. A pull only notes it in memory.
import { db, type Transaction } from '@/platform/database/client';
import { processWide } from '@/platform/runtime/process-wide';
import type { ImageKey } from './open';

const MAX_PENDING = 100_000;

type TokenPull = ImageKey & { tokenId: number; fetched: boolean; digest: string; at: Date };

function pending(): Map<string, TokenPull> {
  return processWide('token-pulls', () => new Map<string, TokenPull>());
}

export function noteTokenPull(
  { projectId, suffix }: ImageKey,
  tokenId: number,
  digest: string,
  fetched: boolean,
): void {
  if (pending().size < MAX_PENDING)
    pending().set(`${tokenId} ${fetched} ${projectId}${suffix}`, {
      projectId,
      suffix,
      tokenId,
      fetched,
      digest,
      at: new Date(),
    });
}

export async function writeTokenPulls(): Promise<void> {
  const entries = [...pending()];
  if (entries.length === 0) return;
  await db().$executeRaw`
    INSERT INTO token_pulls (image_id, token_id, fetched, digest, pulled_at)
    SELECT i.id, "tokenId", fetched, digest, at
    FROM jsonb_to_recordset(${JSON.stringify(entries.map(([, pull]) => pull))}::jsonb)
      AS pull ("projectId" int, suffix text, "tokenId" int, fetched boolean, digest text, at timestamp)
    JOIN images i ON i.project_id = pull."projectId" AND i.suffix = pull.suffix ORDER BY 1, 2, 3
    ON CONFLICT (image_id, token_id, fetched) DO UPDATE SET digest = excluded.digest, pulled_at = excluded.pulled_at
    WHERE excluded.pulled_at >= token_pulls.pulled_at`;
  for (const [key, pull] of entries) if (pending().get(key) === pull) pending().delete(key);
}

/** What the tokens that are neither revoked nor expired last pulled, and so probably run. */
export async function digestsInUse(client: Transaction, imageId: number): Promise<Set<string>> {
  const rows = await client.$queryRaw<{ digest: string }[]>`
    SELECT DISTINCT digest FROM token_pulls JOIN deploy_tokens t ON t.id = token_id
    WHERE image_id = ${imageId} AND revoked_at IS NULL AND (expires_at IS NULL OR expires_at > ${new Date()})`;
  return new Set(rows.map(({ digest }) => digest));
}

export async function pruneTokenPulls(): Promise<void> {
  await db().$executeRaw`
    DELETE FROM token_pulls WHERE NOT EXISTS (SELECT FROM images WHERE id = image_id)
      OR NOT EXISTS (SELECT FROM deploy_tokens WHERE id = token_id AND revoked_at IS NULL)`;
}
