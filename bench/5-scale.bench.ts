import { expect, it } from 'vitest';
import { basic } from '../e2e/support/api';
import { query } from '../e2e/support/database';
import { packageClient } from '../e2e/support/packages';
import { ROOT_TOKEN } from '../e2e/support/server';
import { signIn } from '../e2e/support/session';
import { projectScene, startGatepass } from './support/gatepass';
import { alternate, compare, median, timed } from './support/report';
import { sized } from './support/size';

/** Of each: tags of one image (a manifest each), package versions of one project, projects, and one token's activity rows. */
const LARGE = sized(10_000, 3200);

function growth({ group, project, token }, count) {
  const each = `generate_series(1, ${count}) n`;
  return [
    `INSERT INTO namespaces (kind, parent_id, ancestor_ids, name, path, full_name, full_path, path_key, storage_key)
     SELECT 'project', id, ARRAY[id], 'p' || n, 'p' || n, 'p' || n, path || '/p' || n, path || '/p' || n, gen_random_uuid() FROM namespaces, ${each} WHERE id = ${group.id}`,
    `INSERT INTO image_manifests (image_id, digest, media_type, content, length, total_size, blob_digests, child_digests, platforms, pushed_at)
     SELECT image_id, 'sha256:' || encode(sha256(content || repeat(' ', n % 100)::bytea || n::text::bytea), 'hex'), media_type, content, length, total_size, blob_digests, child_digests, platforms, pushed_at - n * interval '1 minute' FROM image_manifests, ${each}`,
    `INSERT INTO image_tags SELECT image_id, 'build-' || row_number() OVER (), digest FROM image_manifests`,
    `INSERT INTO packages (project_id, type, name, name_key, version, version_key, metadata)
     SELECT ${project.id}, type, 'lib' || n / 200, 'lib' || n / 200, '1.0.' || n, '1.0.' || n, metadata FROM packages, generate_series(1, ${count / 2}) n`,
    `INSERT INTO package_files (package_id, name, key, digest, size, md5, sha1, sha512, metadata, publisher_kind, publisher_id, publisher_name)
     SELECT p.id, p.name || '-' || p.version || '.tgz', CASE p.type WHEN 'helm' THEN key ELSE p.name || '-' || p.version || '.tgz' END, digest, size, md5, sha1, sha512, f.metadata, publisher_kind, publisher_id, publisher_name
     FROM packages p JOIN packages first ON first.type = p.type AND first.name = 'widget' JOIN package_files f ON package_id = first.id WHERE p.name <> 'widget'`,
    `INSERT INTO token_activity (token_id, key, service, action, namespace_id, address, client, count, first_at, last_at)
     SELECT ${token.id}, 'k' || n, 'registry', 'image:pull', ${project.id}, '10.0.0.' || n % 50, 'containerd', 3, at, at
     FROM ${each}, LATERAL (SELECT date_trunc('hour', now()::timestamp) - n / 50 * interval '1 hour' AS at) hour`,
    'VACUUM ANALYZE',
    'CHECKPOINT',
  ];
}

/** Each request with what its answer must contain. The answers are of the same size at both scales. */
function requestsOf(server, { group, project, token, imageUrl, top }, cookie) {
  const machine = { authorization: basic(token.username, token.token) };
  const person = { 'private-token': ROOT_TOKEN };
  const api = `${server.url}/api/v4`;
  const packages = `${api}${project.api}/packages`;
  return {
    'A manifest by tag': [`${imageUrl}/manifests/build-3000`, machine, top.layer.digest],
    '100 tags': [`${imageUrl}/tags/list?n=100&last=build-5`, machine, '"build-50"'],
    'npm metadata, through the group': [`${api}${group.api}/-/packages/npm/lib7`, machine, '"1.0.1599"'],
    'An npm tarball': [`${packages}/npm/lib7/-/lib7-1.0.1500.tgz`, machine, '\x1f'],
    'A Helm chart': [`${packages}/helm/stable/charts/lib7-1.0.1500.tgz`, machine, '\x1f'],
    'A project by path': [
      `${api}/projects/${encodeURIComponent(`${group.fullPath}/p3000`)}`,
      person,
      '"p3000"',
    ],
    '20 projects, with their total': [`${api}/projects`, person, '"path_with_namespace"'],
    '20 versions, with their total': [packages, person, '"widget"'],
    '20 activity rows, with their total': [
      `${api}${group.api}/deploy_tokens/${token.id}/activity`,
      person,
      'containerd',
    ],
    "The console's page of a token": [
      `${group.web_url}/-/deploy_tokens/${token.id}`,
      { cookie },
      'containerd',
    ],
    "The console's page of an image": [`${project.web_url}/-/container_registry/1`, { cookie }, '>v1<'],
    "The console's list of images": [`${project.web_url}/-/container_registry`, { cookie }, project.path],
    "The console's list of projects": [server.url, { cookie }, '/p100'],
  };
}

async function instanceWith(server, count) {
  const scene = await projectScene(server);
  for (const type of ['npm', 'helm'])
    await packageClient(scene.project, scene.token, server).publish(type, 'widget', '1.0.0');
  for (const statement of growth(scene, count)) await query(statement, [], server);
  const requests = requestsOf(server, scene, (await signIn('root', server.rootPassword, server)).cookie);
  return async () => {
    const figures = {};
    for (const [name, [url, headers, expected]] of Object.entries(requests)) {
      const times = [];
      while (times.length < sized(9, 1)) {
        let text;
        times.push(await timed(async () => (text = await (await fetch(url, { headers })).text())));
        expect(text.includes(expected), `${url}: ${text.slice(0, 200)}`).toBe(true);
      }
      figures[name] = median(times);
    }
    return figures;
  };
}

it('answers as fast with ten times the rows', async () => {
  const servers = await Promise.all([startGatepass(), startGatepass()]);
  try {
    const [tenfold, large] = await Promise.all([
      instanceWith(servers[0], sized(10, 1) * LARGE),
      instanceWith(servers[1], LARGE),
    ]);
    const results = await alternate({ tenfold, large });
    for (const name of Object.keys(results.large))
      compare(`${name}, among 100,000 rows, ms`, results.tenfold[name], '10,000 rows', results.large[name]);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
});
