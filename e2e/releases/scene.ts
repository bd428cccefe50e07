import { admin } from '../support/api';
import { query } from '../support/database';
import { blob, manifest, PUSH, registryClient } from '../support/oci';
import { packageClient, WRITE } from '../support/packages';
import { sharedServer } from '../support/server';

/** A project in a group, with a token that pushes images and packages, and a client for each. */
export async function releaseScene(groupFields = {}, server = sharedServer()) {
  const root = admin(server);
  const group = await root.group(undefined, groupFields);
  const project = await root.project(group);
  const token = await root.deployToken(project, {
    name: 'pipeline',
    scopes: [...PUSH, ...WRITE, 'read_repository'],
  });
  const asRoot = { username: 'root', token: (await root.personalToken({ id: 1 }, ['api'])).token };
  const trash = async () => (await root.get(`${project.api}/trash?per_page=100`)).body;
  return {
    root,
    group,
    project,
    token,
    asRoot,
    trash,
    registry: registryClient(project.fullPath, token, server),
    deleter: registryClient(project.fullPath, asRoot, server),
    packages: packageClient(project, token, server),
    events: async (search) => (await root.get(`${project.api}/audit_events?search=${search}`)).body,
    restore: async (item = undefined) =>
      root.post(`${project.api}/trash/${(item ?? (await trash())[0]).id}/restore`),
    purge: async (item = undefined) => root.delete(`${project.api}/trash/${(item ?? (await trash())[0]).id}`),
    /** Moves every push, pull and download of the project into the past. */
    age: (days) =>
      query(
        `WITH shift AS (SELECT make_interval(days => $2) AS by),
         manifests AS (UPDATE image_manifests SET pushed_at = pushed_at - by, pulled_at = pulled_at - by, spared_at = spared_at - by
           FROM shift WHERE image_id IN (SELECT id FROM images WHERE project_id = $1)),
         files AS (UPDATE package_files SET created_at = created_at - by, spared_at = spared_at - by
           FROM shift WHERE package_id IN (SELECT id FROM packages WHERE project_id = $1))
         UPDATE packages SET created_at = created_at - by, downloaded_at = downloaded_at - by FROM shift WHERE project_id = $1`,
        [project.id, days],
        server,
      ),
  };
}

/** An artifact with the parts of an image, made without running tar. */
export function artifact(fields = {}, layers = [blob()]) {
  const config = blob();
  const made = manifest({
    config: config.descriptor,
    layers: layers.map(({ descriptor }) => descriptor),
    ...fields,
  });
  return { ...made, architecture: 'amd64', blobs: [config, ...layers], children: [] };
}

export const signatureTag = ({ digest }, ending = '.sig') => digest.replace(':', '-') + ending;

/** Whether the manifest and all that it names come back byte for byte. */
export async function pullsWhole(registry, top, reference = top.digest) {
  const gets = async (path, { bytes }) => (await registry.get(path)).bytes.equals(bytes);
  const parts = [
    gets(`manifests/${reference}`, top),
    ...top.blobs.map((part) => gets(`blobs/${part.digest}`, part)),
    ...top.children.map((child) => pullsWhole(registry, child)),
  ];
  return (await Promise.all(parts)).every(Boolean);
}
