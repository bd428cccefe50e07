import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { admin, basic } from './api';
import { advertise, clone, commit, git, remote } from './git';
import { digestOf, index, partsOf, PUSH, registryClient } from './oci';
import { FORMATS } from './package-files';
import { packageClient, WRITE } from './packages';
import { ROOT_TOKEN } from './server';

const VARIABLE = 'tab\t, line\n, backslash \\N and 한글';

const at = (server, project) => ({ ...project, http_url_to_repo: `${server.url}/${project.fullPath}.git` });
const lfsPath = (project, digest) => `${project.http_url_to_repo}/gitlab-lfs/objects/${digest.slice(7)}`;

/** Stores one of everything, and returns plain data that `expectContents` can check on any instance. */
export async function fillInstance(server) {
  const root = admin(server);
  const project = await root.project(await root.group(await root.group()));
  const empty = await root.project(undefined, { initialize_with_readme: false });
  const token = await root.deployToken(project, {
    name: 'gitlab-deploy-token',
    scopes: ['read_repository', ...PUSH, ...WRITE],
  });
  const revoked = await root.deployToken(project);
  await root.delete(`${project.api}/deploy_tokens/${revoked.id}`);
  await root.create(`${project.api}/variables`, { key: 'AWKWARD', value: VARIABLE });

  const { folder } = await clone(
    remote(project, { username: 'root', token: encodeURIComponent(ROOT_TOKEN) }),
  );
  await git(folder, 'switch', '--create', '기능/trunk');
  const head = await commit(folder, 'data.bin', randomBytes(2000));
  await git(folder, 'tag', '--annotate', '--message', 'One', 'v1');
  await git(folder, 'push', 'origin', 'HEAD', 'v1');
  await root.put(project.api, { default_branch: '기능/trunk' });

  const large = randomBytes(3000);
  await packageClient(project, { authorization: basic('root', ROOT_TOKEN) }, server).send(
    'PUT',
    lfsPath(project, digestOf(large)),
    large,
  );
  const top = await registryClient(project.fullPath, token, server).push(index(), 'v1');
  const packages = {};
  for (const type of Object.keys(FORMATS)) {
    const { path, file } = await packageClient(project, token, server).publish(type, 'widget', '1.0.0');
    packages[path] = digestOf(file);
  }
  const image = partsOf(top).map(({ digest, blobs }) => `${blobs ? 'manifests' : 'blobs'}/${digest}`);
  const place = ({ id, kind, api, fullPath }) => ({ id, kind, api, fullPath });
  return {
    project: place(project),
    empty: place(empty),
    token,
    revoked,
    head,
    lfs: digestOf(large),
    tagged: top.digest,
    image,
    packages,
  };
}

export async function expectContents(
  server,
  { token, revoked, head, lfs, tagged, image, packages, ...places },
) {
  const project = at(server, places.project);
  const { folder, stderr } = await clone(remote(project, token), '--quiet');
  expect(stderr).toBe('');
  expect(await git(folder, 'rev-parse', 'HEAD', 'v1^{}')).toBe(`${head}\n${head}`);
  expect(await git(folder, 'branch', '--show-current')).toBe('기능/trunk');
  expect((await advertise(at(server, places.empty), basic('root', ROOT_TOKEN))).status).toBe(200);
  expect((await advertise(project, basic(revoked.username, revoked.token))).text).toContain('revoked');

  const registry = registryClient(project.fullPath, token, server);
  expect(digestOf((await registry.get('manifests/v1')).bytes)).toBe(tagged);
  for (const path of image) expect(path).toContain(digestOf((await registry.get(path)).bytes));
  const files = packageClient(project, { authorization: basic(token.username, token.token) }, server);
  for (const [path, digest] of Object.entries({ ...packages, [lfsPath(project, lfs)]: lfs }))
    expect(digestOf((await files.get(path)).bytes), path).toBe(digest);

  expect((await admin(server).get(`${project.api}/variables/AWKWARD`)).body.value).toBe(VARIABLE);
  expect((await admin(server).deployToken(project)).id).toBeGreaterThan(revoked.id);
}
