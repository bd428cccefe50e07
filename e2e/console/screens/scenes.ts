import { expect } from '@playwright/test';
import { admin, basic, daysFromNow, LEVELS } from '../../support/api';
import { advertise, clone, remote } from '../../support/git';
import { directly, PLATFORMS, privateIssuer, trust } from '../../support/issuer';
import { image, index, PUSH, registryClient } from '../../support/oci';
import { packageClient, READ, WRITE } from '../../support/packages';
import { ROOT_TOKEN } from '../../support/server';

/** The pages that exist whatever the instance holds. */
function pagesOf(group, project) {
  return {
    projects: '/',
    groups: '/dashboard/groups',
    notices: '/dashboard/notices',
    'new-group': '/groups/new',
    'new-project': `/projects/new?namespace_id=${group.id}`,
    password: '/-/user_settings/password',
    'personal-tokens': '/-/user_settings/personal_access_tokens',
    profile: '/-/user_settings/profile',
    'second-factor': '/-/profile/two_factor_auth',
    users: '/admin/users',
    deliveries: '/admin/deliveries',
    deleted: '/dashboard/deleted',
    'all-storage': '/admin/storage',
    'held-paths': '/admin/held_paths',
    'instance-settings': '/admin/application_settings/general',
    'seen-credentials': '/admin/seen_credentials/1',
    'all-tokens': '/admin/deploy_tokens',
    'all-events': '/admin/audit_events',
    'external-authorization': '/admin/application_settings',
    'not-found': '/no/such/page',
    group: group.web_url,
    inventory: `${group.web_url}/-/deploy_tokens`,
    proxy: `${group.web_url}/-/dependency_proxy`,
    'group-packages': `${group.web_url}/-/packages`,
    'group-panel': `${group.web_url}/-/settings/repository#js-deploy-tokens`,
    'group-general': `${group.web_url}/-/settings/general`,
    'group-ci': `${group.web_url}/-/settings/ci_cd`,
    'package-names': `${group.web_url}/-/package_names`,
    'group-storage': `${group.web_url}/-/usage_quotas`,
    project: project.web_url,
    trash: `${project.web_url}/-/trash`,
    retention: `${project.web_url}/-/settings/packages_and_registries`,
    'protected-branches': `${project.web_url}/-/settings/repository#js-protected-branches-settings`,
    images: `${project.web_url}/-/container_registry`,
    packages: `${project.web_url}/-/packages`,
    audit: `${project.web_url}/-/audit_events`,
    members: `${project.web_url}/-/project_members`,
    general: `${project.web_url}/-/settings/general`,
    panel: `${project.web_url}/-/settings/repository#js-deploy-tokens`,
    ci: `${project.web_url}/-/settings/ci_cd`,
    webhooks: `${project.web_url}/-/hooks`,
  };
}

async function empty(server) {
  const root = admin(server);
  const group = await root.group(undefined, { name: 'Tanuki', path: 'tanuki' });
  const project = await root.project(undefined, { name: 'Shop', initialize_with_readme: false });
  const { id } = await root.deployToken(project, { name: 'unused', expires_at: '2020-01-01' });
  return { ...pagesOf(group, project), token: `${project.web_url}/-/deploy_tokens/${id}` };
}

/** A token on its way from a secret to trust rules, with an identity that was admitted and one that was not. */
async function trusting(server, group, project, name) {
  const root = admin(server);
  const token = await root.deployToken(group, {
    name: name('pipelines'),
    scopes: ['write_repository', 'read_registry'],
    project_ids: [project.id],
    name_patterns: [`${project.fullPath}/*`],
    push_refs: [name('refs/tags/v*')],
  });
  const issuer = await privateIssuer({ url: `https://${name('ci', 60)}.example.com`, audience: server.url });
  const claims = { repository: `acme/${name('app', 90)}`, ref: 'refs/heads/main' };
  await trust(root, group, token, issuer, { claims, pin_claims: ['repository_id'] });
  await trust(root, group, token, issuer, { claims: PLATFORMS.kubernetes.rule });
  await advertise(project, basic(token.username, token.token));
  for (const ref of [claims.ref, `refs/heads/${name('experiment')}`]) {
    const { username, token: idToken } = directly(
      token,
      await issuer.sign({ ...PLATFORMS.github.claims, ...claims, ref }),
    );
    await advertise(project, basic(username, idToken));
  }
  await expect
    .poll(async () => (await root.get(`${group.api}/deploy_tokens/${token.id}/activity`)).body)
    .toHaveLength(3);
  return `${group.web_url}/-/deploy_tokens/${token.id}`;
}

/** Something of every kind. `name` gets each ordinary name, and how long it may grow. */
async function filled(server, upstream, name, depth) {
  const root = admin(server);
  let group;
  for (const path of ['tanuki', 'platform', 'web', 'eu'].slice(0, depth))
    group = await root.group(group, {
      name: name(path),
      path: name(path, 40),
      description: name('All that we ship.'),
    });
  const project = await root.project(group, {
    name: name('Shop'),
    path: name('shop', 40),
    description: name('The shop and its client.'),
  });
  const mirrored = await root.project(group, {
    name: name('Vendored'),
    path: 'vendored',
    initialize_with_readme: false,
  });
  await root.delete((await root.project(group, { path: name('retired', 40) })).api);
  await root.create(`${group.api}/variables`, { key: name('ZONE'), value: 'a', shared: true });
  const unreachable = `${upstream.url}/${name('hooks')}`;
  await root.put(`${mirrored.api}/mirror/pull`, { enabled: true, url: unreachable });
  await root.create(`${project.api}/hooks`, { url: unreachable });
  await root.create(`${project.api}/variables`, {
    key: name('REGION'),
    value: name('eu-west-1'),
    description: name('Where it runs'),
  });
  await root.create(`${project.api}/variables`, {
    key: 'API_KEY',
    value: 'kept from the page',
    masked: true,
  });
  await root.create('/user/runners', {
    runner_type: 'project_type',
    project_id: project.id,
    description: name('builder'),
  });
  const member = await root.user({
    name: name('Example developer'),
    username: name('developer'),
    email: `${name('developer', 60)}@example.com`,
  });
  await root.create(`${project.api}/members`, {
    user_id: member.id,
    access_level: LEVELS.developer,
    expires_at: daysFromNow(90),
  });
  await root.personalToken({ id: 1 }, ['read_api', 'write_repository'], { name: name('laptop') });

  const puller = await root.deployToken(group, {
    name: name('cluster'),
    scopes: ['read_virtual_registry', ...READ],
  });
  await root.deployToken(project, { name: name('last-year'), expires_at: '2020-01-01' });
  await root.deployToken(project, { name: 'gitlab-deploy-token' });
  const token = await root.deployToken(project, {
    name: name('release'),
    username: name('release-bot'),
    description: name('Publishes each release.'),
    scopes: ['read_repository', ...PUSH, ...WRITE],
    expires_at: daysFromNow(5),
  });
  await root.post(`${project.api}/deploy_tokens/${token.id}/rotate`, { overlap_seconds: 86_400 });
  await clone(remote(project, token));
  await advertise(mirrored, basic(token.username, token.token));
  const latest = index([image(), image({ architecture: 'arm64' })]);
  for (const [tag, top] of [
    [name('1.0.0', 128), image()],
    ['latest', image()],
    ['retired', image()],
    ['1.1.0', latest],
    ['latest', latest],
  ])
    await registryClient(`${project.fullPath}/${name('web', 40)}`, token, server).push(top, tag);
  for (const version of ['1.0.0', '1.1.0'])
    await packageClient(project, token, server).publish('npm', name('client'), version);
  for (const [registry, username] of [
    [`${name('ghcr', 60)}.io`, name('robot')],
    ['registry.example.com:5000'],
  ]) {
    const account = username && { username, password: 'secret' };
    await root.create(`${group.api}/dependency_proxy/upstreams`, {
      name: registry,
      url: upstream.url,
      ...account,
    });
  }
  upstream.publish(`library/${name('alpine', 40)}`, '3', image());
  await registryClient(
    `${group.fullPath}/dependency_proxy/containers/${name('alpine', 40)}`,
    puller,
    server,
  ).get('manifests/3');

  const asRoot = { username: 'root', token: ROOT_TOKEN };
  await registryClient(`${project.fullPath}/${name('web', 40)}`, asRoot, server).send(
    'DELETE',
    'manifests/retired',
  );
  await packageClient(project, token, server).publish(
    'generic',
    name('installer'),
    '0.9',
    Buffer.alloc(30_000),
  );
  const packages = (await root.get(`${project.api}/packages`)).body;
  await root.delete(`${project.api}/packages/${packages.at(-1).id}`);
  await root.create(`${group.api}/protected_branches`, { name: 'HEAD', push_access_level: 30 });
  await root.create(`${project.api}/protected_branches`, { name: name('release/*') });
  await root.put(`${group.api}/release_policy`, { immutable_image_tags: [name('v*', 100)] });
  await root.put(`${project.api}/container_expiration_policy`, { enabled: true });
  await root.put(`/groups/${name('tanuki', 40)}`, { storage_limit_bytes: 1_000_000 });
  await expect
    .poll(async () => (await root.get(`${mirrored.api}/mirror/pull`)).body.update_status)
    .toBe('failed');
  return {
    ...pagesOf(group, project),
    token: `${project.web_url}/-/deploy_tokens/${token.id}`,
    exposure: `${project.web_url}/-/deploy_tokens/${token.id}/exposure`,
    'trusting-token': await trusting(server, group, project, name),
    image: `${project.web_url}/-/container_registry/1`,
    'image-tag': `${project.web_url}/-/container_registry/1/tag?name=latest`,
    package: `${project.web_url}/-/packages/${packages[0].id}`,
    mirror: `${mirrored.web_url}/-/settings/repository`,
    'no-matches': '/?search=nothing',
  };
}

/** Each fills an instance of its own, and returns the address of every page by name. */
export const SCENES = {
  empty,
  ordinary: (server, upstream) => filled(server, upstream, (text) => text, 1),
  long: (server, upstream) => filled(server, upstream, (text, length = 200) => text.padEnd(length, 'w'), 4),
};
