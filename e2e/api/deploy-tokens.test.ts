import { beforeAll, describe, expect, it } from 'vitest';
import { admin, basic, daysFromNow } from '../support/api';
import { query } from '../support/database';
import { advertise } from '../support/git';
import { sharedServer } from '../support/server';

const root = admin();
const ALL_SCOPES = [
  'read_repository',
  'read_registry',
  'write_registry',
  'read_package_registry',
  'write_package_registry',
  'read_virtual_registry',
  'write_virtual_registry',
];

describe.each(['project', 'group'])('deploy tokens of a %s', (kind) => {
  let holder, tokens;
  beforeAll(async () => {
    holder = await root[kind]();
    tokens = `${holder.api}/deploy_tokens`;
  });

  it("creates one with GitLab's fields in GitLab's order, and shows the secret only then", async () => {
    const { status, body } = await root.post(tokens, {
      name: 'ci',
      scopes: ALL_SCOPES.toReversed(),
      expires_at: '2031-05-01',
    });
    const shown = {
      id: body.id,
      name: 'ci',
      username: `gitlab+deploy-token-${body.id}`,
      expires_at: '2031-05-01T00:00:00.000Z',
      scopes: ALL_SCOPES,
      revoked: false,
      expired: false,
    };
    expect(status).toBe(201);
    expect(body.token).toMatch(/^gldt-[A-Za-z0-9]{40}$/);
    expect(Object.entries(body).slice(0, 7)).toEqual(Object.entries(shown));
    expect((await root.get(`${tokens}/${body.id}`)).body).toEqual({ ...body, token: undefined });
    expect((await root.get(tokens)).body).toContainEqual({ ...body, token: undefined });
  });

  it('is addressed by encoded path in any case, with a trailing slash', async () => {
    const path = `/${kind}s/${encodeURIComponent(holder.fullPath.toUpperCase())}/deploy_tokens/`;
    expect((await root.post(path, { name: 'ci', scopes: ['read_registry'], username: '' })).status).toBe(201);
  });

  it('accepts a past expiry, reports it at once, and leaves the token out of the active ones', async () => {
    const expired = await root.deployToken(holder, { expires_at: daysFromNow(0) });
    const active = await root.deployToken(holder);
    const ids = async (filter) => (await root.get(`${tokens}?${filter}`)).body.map(({ id }) => id);
    expect(expired).toMatchObject({ expires_at: `${daysFromNow(0)}T00:00:00.000Z`, expired: true });
    expect(active).toMatchObject({ expires_at: null, expired: false });
    expect(await ids('active=true')).toContain(active.id);
    expect(await ids('active=True')).not.toContain(expired.id);
    expect(await ids('active=false')).toEqual(expect.arrayContaining([expired.id, active.id]));
  });

  it('is gone from the API after DELETE, while its record and audit events stay', async () => {
    const { id } = await root.deployToken(holder);
    expect(await root.delete(`${tokens}/${id}`)).toMatchObject({ status: 204, body: '' });
    expect(await root.get(`${tokens}/${id}`)).toMatchObject({
      status: 404,
      body: { message: '404 Not found' },
    });
    expect((await root.delete(`${tokens}/${id}`)).status).toBe(404);
    expect((await root.get(tokens)).body.map((token) => token.id)).not.toContain(id);
    expect(await query('SELECT revoked_at FROM deploy_tokens WHERE id = $1', [id])).toEqual([
      { revoked_at: expect.any(Date) },
    ]);
    const events = await query(
      "SELECT event, author_name, namespace_path FROM audit_events WHERE event LIKE 'deploy%' AND target_id = $1 ORDER BY id",
      [id],
    );
    expect(events).toEqual(
      ['created', 'revoked', 'deleted'].map((verb) => ({
        event: `deploy_token_${verb}`,
        author_name: 'root',
        namespace_path: holder.fullPath,
      })),
    );
  });

  it("does not find another holder's token", async () => {
    const other = await root[kind]();
    const { id } = await root.deployToken(other);
    expect((await root.get(`${tokens}/${id}`)).status).toBe(404);
    expect((await root.delete(`${tokens}/${id}`)).status).toBe(404);
    expect((await root.get(`${other.api}/deploy_tokens/${id}`)).body.revoked).toBe(false);
  });
});

describe('creating', () => {
  let tokens;
  beforeAll(async () => {
    tokens = `${(await root.project()).api}/deploy_tokens`;
  });
  const json = JSON.stringify({ name: '배포', scopes: ['read_registry', 'read_repository'] });
  const asJson = (body) => ({ body, headers: { 'Content-Type': 'application/json' } });
  const multipart = new FormData();
  for (const [name, value] of new URLSearchParams(
    'name=배포&scopes[]=read_registry&scopes[]=read_repository',
  ))
    multipart.append(name, value);

  it.each([
    [
      'a form',
      '',
      { body: new URLSearchParams('name=배포&scopes[]=read_registry&scopes[]=read_repository') },
    ],
    [
      'a comma-separated string',
      '',
      { body: new URLSearchParams('name= 배포 &scopes=read_registry, READ_REPOSITORY') },
    ],
    ['multipart', '', { body: multipart }],
    ['the query', '?name=배포&scopes[]=read_registry&scopes[]=read_repository', {}],
    ['JSON with a byte-order mark and CRLF', '', asJson(`\uFEFF${json}\r\n`)],
    ['JSON in UTF-16', '', asJson(Buffer.from(`\uFEFF${json}`, 'utf16le'))],
    [
      'JSON labelled as a form',
      '',
      { body: json, headers: { 'Content-Type': 'application/x-www-form-urlencoded' } },
    ],
  ])('reads %s', async (_, search, init) => {
    const { status, body } = await root.send(tokens + search, { method: 'POST', ...init });
    expect({ status, name: body.name, scopes: body.scopes }).toEqual({
      status: 201,
      name: '배포',
      scopes: ['read_repository', 'read_registry'],
    });
  });

  it.each([
    [{ name: undefined }, { error: 'name is missing' }],
    [{ name: undefined, scopes: null }, { error: 'name is missing, scopes is missing' }],
    [{ scopes: ['api'] }, { error: 'scopes does not have a valid value' }],
    [{ name: { a: 1 } }, { error: 'name is invalid' }],
    [{ expires_at: '2031-02-30' }, { error: 'expires_at is invalid' }],
    [{ expires_at: 'tomorrow' }, { error: 'expires_at is invalid' }],
    [{ scopes: [] }, { message: "Scopes can't be blank" }],
    [{ name: ' ' }, { message: "Name can't be blank" }],
    [{ name: 'x'.repeat(256) }, { message: 'Name is too long (maximum is 255 characters)' }],
    [{ name: 'a\0b' }, { message: 'Name cannot contain control characters or wrongly encoded text' }],
    [{ username: 'a:b' }, { message: "Username can contain only letters, digits, '_', '-', '+' and '.'" }],
  ])('refuses %j', async (change, body) => {
    expect(await root.post(tokens, { name: 'ci', scopes: ['read_repository'], ...change })).toMatchObject({
      status: 400,
      body,
    });
  });

  it.each([
    ['broken JSON', asJson('{"name":'), 400, /not valid JSON/],
    ['a JSON array', asJson('[]'), 400, /JSON object/],
    ['bytes that are not UTF-8', asJson(Buffer.from('{"name":"\xe9"}', 'latin1')), 400, /UTF-8/],
    ['XML', { body: '<a/>', headers: { 'Content-Type': 'text/xml' } }, 415, /JSON or a form/],
    ['a body over 1 MB', asJson(JSON.stringify({ name: 'x'.repeat(1_100_000) })), 413, /1 MB/],
  ])('names the fault in %s', async (_, init, status, error) => {
    expect(await root.send(tokens, { method: 'POST', ...init })).toMatchObject({
      status,
      body: { error: expect.stringMatching(error) },
    });
  });

  it('echoes a time with an offset in UTC', async () => {
    const { body } = await root.post(tokens, {
      name: 'ci',
      scopes: ['read_repository'],
      expires_at: '2031-05-01T09:30:00+09:00',
    });
    expect(body.expires_at).toBe('2031-05-01T00:30:00.000Z');
  });

  it('makes no token when its audit event cannot be written', async () => {
    await query(
      "ALTER TABLE audit_events ADD CONSTRAINT refuse CHECK (details->>'name' <> 'unauditable') NOT VALID",
    );
    const response = await root.post(tokens, { name: 'unauditable', scopes: ['read_repository'] });
    await query('ALTER TABLE audit_events DROP CONSTRAINT refuse');
    expect(response.status).toBe(500);
    expect(await query("SELECT id FROM deploy_tokens WHERE name = 'unauditable'")).toEqual([]);
  });

  it('tells a malformed id from an unknown one', async () => {
    expect(await root.get(`${tokens}/abc`)).toMatchObject({
      status: 400,
      body: { error: 'token_id is invalid' },
    });
    expect((await root.get(`${tokens}/99999999999`)).status).toBe(404);
    for (const id of ['99999999999', 'nothing', '%00']) {
      expect(await root.get(`/projects/${id}/deploy_tokens`)).toMatchObject({
        status: 404,
        body: { message: '404 Project Not Found' },
      });
    }
  });
});

it("pages with GitLab's headers, on the configured host", async () => {
  const project = await root.project();
  const made = [];
  for (let count = 0; count < 5; count++) made.push((await root.deployToken(project)).id);
  const path = `${project.api}/deploy_tokens`;
  const { body, headers } = await root.send(`${path}?active=true&page=2&per_page=2`, {
    headers: { 'X-Forwarded-Host': 'elsewhere.example' },
  });
  const link = (page, rel) =>
    `<${sharedServer().url}/api/v4${path}?active=true&page=${page}&per_page=2>; rel="${rel}"`;

  expect(body.map(({ id }) => id)).toEqual(made.slice(2, 4));
  expect(Object.fromEntries(headers)).toMatchObject({
    'x-page': '2',
    'x-per-page': '2',
    'x-prev-page': '1',
    'x-next-page': '3',
    'x-total': '5',
    'x-total-pages': '3',
    link: [link(1, 'prev'), link(3, 'next'), link(1, 'first'), link(3, 'last')].join(', '),
  });
  expect(Object.fromEntries((await root.get(`${path}?per_page=500`)).headers)).toMatchObject({
    'x-per-page': '100',
    'x-next-page': '',
    'x-prev-page': '',
  });
  expect((await root.get(`${path}?per_page=0`)).status).toBe(400);
});

it('lets administrators alone list, identify and revoke across the instance', async () => {
  const project = await root.project();
  const { id, token, username } = await root.deployToken(project);
  const { client: owner } = await root.member(project, 'owner');
  for (const refused of [
    owner.get('/deploy_tokens'),
    owner.post('/admin/token', { token }),
    owner.delete('/admin/token', { token }),
  ]) {
    expect((await refused).status).toBe(403);
  }
  expect((await root.get('/deploy_tokens?per_page=1')).body).toHaveLength(1);
  expect((await root.post('/admin/token', { token })).body).toMatchObject({ id, revoked: false });
  expect((await root.post('/admin/token', { token: 'unknown' })).status).toBe(404);
  expect((await root.delete('/admin/token', { token })).status).toBe(204);
  expect((await advertise(project, basic(username, token))).status).toBe(401);
});
