// How long a page of the inventory takes with 100,000 tokens in 1,000 projects of one group.
import { expect, it } from 'vitest';
import { admin, PASSWORD } from '../e2e/support/api';
import { query } from '../e2e/support/database';
import { withServer } from '../e2e/support/server';
import { signIn } from '../e2e/support/session';

const RUNS = 15;

const PROJECTS = `
  INSERT INTO namespaces (kind, parent_id, ancestor_ids, name, path, full_name, full_path, path_key, storage_key)
  SELECT 'project', id, ARRAY[id], 'p' || n, 'p' || n, 'p' || n, path || '/p' || n, path || '/p' || n, gen_random_uuid()
  FROM namespaces, generate_series(1, 1000) n`;

const TOKENS = `
  INSERT INTO deploy_tokens (holder_id, name, scopes, secret_hash, last_four, expires_at, last_used_at)
  SELECT id, 'machine-' || id || '-' || n, ARRAY[CASE WHEN n % 3 = 0 THEN 'read_registry' ELSE 'read_repository' END],
    md5(id || ' ' || n), 'abcd', CASE WHEN n % 2 = 0 THEN now() + n * interval '3 days' END,
    CASE WHEN n % 5 > 0 THEN now() - n * interval '2 days' END
  FROM namespaces, generate_series(1, 100) n WHERE kind = 'project'`;

it('pages through 100,000 tokens', () =>
  withServer({}, async (server) => {
    const group = await admin(server).group();
    const user = await admin(server).user({ admin: true });
    const owner = await admin(server).member(group, 'owner');
    for (const statement of [PROJECTS, TOKENS, 'ANALYZE']) await query(statement, [], server);

    for (const [where, { username }, url] of [
      ['group', owner, `${group.web_url}/-/deploy_tokens`],
      ['instance', user, `${server.url}/admin/deploy_tokens`],
    ]) {
      const { cookie } = await signIn(username, PASSWORD, server);
      for (const filter of [
        '',
        'state=expiring',
        'state=idle',
        'state=never_used',
        'scope=read_registry',
        'search=machine-777-',
        'page=5000',
      ]) {
        const times = [];
        for (let run = 0; run < RUNS; run++) {
          const started = performance.now();
          const page = await (await fetch(`${url}?${filter}`, { headers: { cookie } })).text();
          times.push(Math.round(performance.now() - started));
          expect(page).toMatch(/>machine-\d+-\d+</);
        }
        times.sort((a, b) => a - b);
        console.log(`${where} ?${filter}: median ${times[RUNS >> 1]} ms (${times[0]} to ${times.at(-1)})`);
      }
    }
  }));
