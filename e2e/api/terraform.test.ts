// The requests of GitLab's Terraform provider, in its order. A plan is empty when what is read equals the configuration.
import { beforeAll, describe, expect, it } from 'vitest';
import { admin, basic, daysFromNow, LEVELS } from '../support/api';
import { advertise } from '../support/git';
import { escapePath, goClient, NOT_FOUND } from '../support/go-gitlab';
import { unique } from '../support/scratch';

const root = admin();

let call, top;
beforeAll(async () => {
  top = await root.group();
  call = goClient((await root.member(top, 'owner')).token, { asBearer: true });
  await call('GET /user', 'User');
});

async function readGroup(id) {
  const group = await call(`GET /groups/${id}?with_projects=false`, 'Group');
  // For an enterprise edition, it would go on to read push rules.
  expect((await call('GET /metadata', 'Metadata')).enterprise).toBe(false);
  return group;
}

async function readProject(id) {
  const project = await call(`GET /projects/${id}`, 'Project');
  await expect(call(`GET /projects/${id}/push_rule`)).rejects.toThrow(NOT_FOUND);
  return project;
}

it('creates, updates, imports and destroys a gitlab_group', async () => {
  const wanted = {
    name: 'Team',
    path: 'team.a',
    description: 'Ours',
    visibility: 'private',
    parent_id: top.id,
  };
  const { id } = await call('POST /groups', 'Group', wanted);
  await call(`GET /groups/${id}`, 'Group');
  // These two are optional and not computed, so any value would show in every plan.
  expect(await readGroup(id)).toMatchObject({ ...wanted, default_branch: null, ip_restriction_ranges: null });

  const changes = { path: 'team.b', description: '', visibility: 'private' };
  await call(`PUT /groups/${id}`, 'Group', changes);
  expect(await readGroup(escapePath(`${top.path}/team.b`))).toMatchObject({ id, ...changes });

  await call(`DELETE /groups/${id}`);
  await expect(call(`GET /groups/${id}`)).rejects.toThrow(NOT_FOUND);
});

it('creates, updates, imports and destroys a gitlab_project', async () => {
  const wanted = { name: 'App', description: 'Ours', default_branch: 'trunk', visibility: 'private' };
  const made = await call('POST /projects', 'Project', {
    ...wanted,
    namespace_id: top.id,
    initialize_with_readme: true,
  });
  const { id } = made;
  // With other values, it would wait for an import, and then for the branch to be protected.
  expect(made).toMatchObject({ import_status: 'none', namespace: { kind: 'group' } });
  expect((await call(`GET /groups/${made.namespace.id}`, 'Group')).default_branch_protection).toBe(0);
  await call(`PUT /projects/${id}`, 'Project', { description: wanted.description });
  expect(await readProject(id)).toMatchObject({ ...wanted, archived: false, namespace: { id: top.id } });

  await call(`PUT /projects/${id}`, 'Project', { name: 'App', path: 'app.js' });
  expect(await readProject(escapePath(`${top.path}/app.js`))).toMatchObject({ id, ...wanted });
  await expect(call(`POST /projects/${id}/archive`)).rejects.toThrow('405');
  const { id: namespace } = await call('POST /groups', 'Group', {
    name: 'New',
    path: 'new',
    parent_id: top.id,
  });
  await call(`PUT /projects/${id}/transfer`, undefined, { namespace });
  expect(await readProject(id)).toMatchObject({ namespace: { id: namespace } });

  await call('GET /version', 'Version');
  await call(`DELETE /projects/${id}?full_path=${top.path}%2Fnew%2Fapp.js&permanently_remove=true`);
  await expect(call(`GET /projects/${id}`)).rejects.toThrow(NOT_FOUND);
  // A replacement takes the same path at once.
  await call('POST /projects', 'Project', { name: 'App', path: 'app.js', namespace_id: namespace });
});

it('goes on applying default_branch = "main" to a project without commits', async () => {
  const { id } = await call('POST /projects', 'Project', {
    name: 'empty',
    namespace_id: top.id,
    default_branch: 'main',
  });
  expect(
    await call(`PUT /projects/${id}`, 'Project', { name: 'Empty', default_branch: 'main' }),
  ).toMatchObject({
    name: 'Empty',
    empty_repo: true,
  });
});

it.each([{ import_url: 'https://git.example/app.git' }, { template_name: 'rails' }])(
  'does not take a project for complete that was to be made from %o',
  async (source) => {
    const made = await call('POST /projects', 'Project', {
      name: unique('app'),
      namespace_id: top.id,
      ...source,
    });
    expect(made).toMatchObject({
      import_status: 'failed',
      import_error: expect.stringContaining(Object.keys(source)[0]),
    });
    // It fails on any state but "scheduled", "started" and "finished".
    expect((await call(`GET /projects/${made.id}/import`, 'Project')).import_status).toBe('none');
  },
);

describe.each(['project', 'group'])('on a %s', (kind) => {
  let holder, project, base;
  beforeAll(async () => {
    const group = await root.group(top);
    project = await root.project(group);
    holder = { group, project }[kind];
    base = `/${kind}s/${escapePath(holder.fullPath)}`;
  });

  // The older gitlab_deploy_token sends a blank username where the newer resources send none.
  it.each([{ username: '' }, { username: 'bot', expires_at: `${daysFromNow(9)}T10:30:00Z` }])(
    'creates, reads and destroys a deploy token with %o',
    async ({ username, expires_at }) => {
      const wanted = { name: 'ci', scopes: ['read_repository', 'read_registry'] };
      const { id, token } = await call(`POST ${base}/deploy_tokens`, 'DeployToken', {
        ...wanted,
        username,
        expires_at,
      });
      const read = await call(`GET ${base}/deploy_tokens/${id}`, 'DeployToken');
      expect(read).toMatchObject({
        ...wanted,
        username: username || `gitlab+deploy-token-${id}`,
        revoked: false,
      });
      expect(read.expires_at?.replace('.000', '')).toBe(expires_at);
      expect((await advertise(project, basic(read.username, token))).status).toBe(200);

      await call(`DELETE ${base}/deploy_tokens/${id}`);
      await expect(call(`GET ${base}/deploy_tokens/${id}`)).rejects.toThrow(NOT_FOUND);
      expect((await advertise(project, basic(read.username, token))).status).toBe(401);
    },
  );

  it('creates, updates and destroys a membership', async () => {
    const [{ id }] = await call(`GET /users?username=${(await root.user()).username}`, '[]User');
    const member = `${base}/members/${id}`;
    await call(`POST ${base}/members`, 'Member', { user_id: id, access_level: LEVELS.guest, expires_at: '' });
    expect(await call(`GET ${member}`, 'Member')).toMatchObject({
      access_level: LEVELS.guest,
      expires_at: null,
    });
    const changes = { access_level: LEVELS.developer, expires_at: daysFromNow(9) };
    await call(`PUT ${member}`, 'Member', changes);
    expect(await call(`GET ${member}`, 'Member')).toMatchObject(changes);
    await call(`DELETE ${member}`);
    await expect(call(`GET ${member}`)).rejects.toThrow(NOT_FOUND);
  });

  it('creates, updates and destroys a variable', async () => {
    const wanted = {
      value: 'a',
      variable_type: 'env_var',
      protected: false,
      masked: false,
      environment_scope: '*',
    };
    const variable = `${base}/variables/KEY?filter%5Benvironment_scope%5D=%2A`;
    await call(`POST ${base}/variables`, 'Variable', { key: 'KEY', ...wanted });
    await call(`PUT ${variable}`, 'Variable', { ...wanted, value: 'b' });
    expect(await call(`GET ${variable}`, 'Variable')).toMatchObject({ ...wanted, value: 'b' });
    await call(`DELETE ${variable}`);
    await expect(call(`GET ${variable}`)).rejects.toThrow(NOT_FOUND);
  });
});

it('reads the data sources that list groups and projects', async () => {
  const group = await root.group(top);
  expect(await call(`GET /groups/${group.id}/projects?page=1&per_page=2`, '[]Project')).toEqual([]);
  for (const name of ['b', 'c', 'a']) await root.project(group, { name, initialize_with_readme: false });
  const listed = await call(
    `GET /groups/${group.id}/projects?order_by=name&page=1&per_page=2&sort=asc`,
    '[]Project',
  );
  expect(listed.map(({ name }) => name)).toEqual(['a', 'b', 'c']);
  expect(await call(`GET /groups?order_by=name&search=${group.path}&sort=desc`, '[]Group')).toMatchObject([
    { id: group.id },
  ]);
});
