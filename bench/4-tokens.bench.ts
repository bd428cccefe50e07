import { expect, it } from 'vitest';
import { DEPLOY_PREFIX, generateSecret, hashSecret } from '@/core/access/secret';
import { basic } from '../e2e/support/api';
import { query } from '../e2e/support/database';
import { projectScene, startGatepass } from './support/gatepass';
import { load } from './support/load';
import { alternate, compare, ROUNDS } from './support/report';
import { sized } from './support/size';

/** The 100 tokens that are used lie evenly among the rest. */
async function instanceWith(server, tokens, depth) {
  const { group, manifestLoad } = await projectScene(server, depth);
  const secrets = Array.from({ length: 100 }, () => generateSecret(DEPLOY_PREFIX));
  await query(
    `INSERT INTO deploy_tokens (holder_id, name, username, scopes, secret_hash, last_four)
     SELECT $1, 'machine-' || n, 'machine', ARRAY['read_registry'],
       CASE WHEN n % $3 = 0 THEN ($4::text[])[n / $3] ELSE encode(sha256(n::text::bytea), 'hex') END, 'abcd'
     FROM generate_series(1, $2::int) n`,
    [group.id, tokens, tokens / 100, secrets.map(hashSecret)],
    server,
  );
  for (const statement of ['VACUUM ANALYZE', 'CHECKPOINT']) await query(statement, [], server);
  expect(
    (await query('SELECT count(*)::int FROM deploy_tokens', [], server))[0].count,
  ).toBeGreaterThanOrEqual(tokens);
  return () => load({ ...manifestLoad, authorizations: secrets.map((secret) => basic('machine', secret)) });
}

it('finds a token among a million, for a project 10 groups deep', async () => {
  const servers = await Promise.all([startGatepass(), startGatepass()]);
  try {
    const contenders = {
      large: await instanceWith(servers[0], sized(1_000_000, 200), 10),
      small: await instanceWith(servers[1], 100, 1),
    };
    const { large, small } = await alternate(contenders, 2 * ROUNDS - 1);
    compare(
      'Manifest with 1,000,000 tokens and 10 groups, requests/s',
      large.rate,
      '100 tokens, 1 group',
      small.rate,
    );
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
});
