import { admin, basic } from './api';
import { advertise } from './git';
import { fetchBearer, image, PUSH, registryClient } from './oci';
import { packageClient, READ, WRITE } from './packages';
import { sharedServer } from './server';

export const READ_ALL = ['read_repository', 'read_registry', ...READ];

/** A project with a commit, an image and an npm package, and a token that can read them. */
export async function tokenScene(fields = {}, server = sharedServer()) {
  const root = admin(server);
  const group = await root.group();
  const project = await root.project(group);
  const writer = await root.deployToken(project, { scopes: [...PUSH, ...WRITE] });
  await registryClient(project.fullPath, writer, server).push(image(), 'v1');
  await packageClient(project, writer, server).publish('npm', 'widget', '1.0.0');
  const token = await root.deployToken(project, { scopes: READ_ALL, ...fields });
  const bearerOf = async (credential) =>
    (await fetchBearer(credential, `repository:${project.fullPath}:pull`, server)).json.token;

  /** The responses of Git, raw files, packages, and the registry without and with a bearer. */
  function everywhere(credential, bearer = credential) {
    return Promise.all([
      advertise(project, basic(credential.username, credential.token)),
      packageClient(project, credential, server).get(`${project.web_url}/-/raw/main/README.md`),
      packageClient(project, credential, server).get('npm/widget'),
      registryClient(project.fullPath, credential, server).get('manifests/v1'),
      registryClient(project.fullPath, bearer, server).get('manifests/v1'),
    ]);
  }
  const statuses = async (...args) => [...new Set((await everywhere(...args)).map(({ status }) => status))];
  return {
    root,
    group,
    project,
    token,
    path: `${project.api}/deploy_tokens/${token.id}`,
    bearerOf,
    everywhere,
    statuses,
  };
}
