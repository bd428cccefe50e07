import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { artifact, pullsWhole } from '../releases/scene';
import { admin, basic } from '../support/api';
import { query } from '../support/database';
import { clone, commit, git, newRepository, remote, tryGit } from '../support/git';
import { blob, image, manifest, PUSH, registryClient } from '../support/oci';
import { FORMATS } from '../support/package-files';
import { packageClient, WRITE } from '../support/packages';
import { ROOT_TOKEN } from '../support/server';
import { seeded } from './random';

const AWAY = [503, 507];

/** The server was killed, or said that it cannot at the moment. */
class Interrupted extends Error {}

/**
 * Mixed pushes, publishes and revokes that remember what they were told. Each write leaves a check,
 * which must find it whole if it was acknowledged, and otherwise whole or absent.
 */
export async function createWorkload(server, seed, databaseOf) {
  const root = admin(server);
  const project = await root.project();
  const token = await root.deployToken(project, { scopes: [...PUSH, ...WRITE, 'read_repository'] });
  const pusher = await root.personalToken({ id: 1 }, ['write_repository']);
  const [registry, packages] = [
    registryClient(project.fullPath, token, server),
    packageClient(project, token, server),
  ];
  await registry.push(image(), 'base');

  const violations = [];
  const writes = [];
  const answers = {};
  const revoked = [];

  async function expecting(wanted, what, pending) {
    const answer = await pending.catch((error) => {
      if (!(error instanceof TypeError)) throw error;
      return { status: 'cut' };
    });
    answers[answer.status] = (answers[answer.status] ?? 0) + 1;
    if (answer.status === wanted) return answer;
    if (answer.status !== 'cut' && !AWAY.includes(answer.status))
      violations.push(`${what} was answered ${answer.status}, not ${wanted}`);
    throw new Interrupted();
  }

  /** `find` says "whole", "absent" or something else. */
  function track(kind, name, find) {
    const write = { kind, name, find, acknowledged: false };
    writes.push(write);
    return () => void (write.acknowledged = true);
  }

  const compare = async (pending, expected) => {
    const { status, bytes } = await pending;
    return status === 404
      ? 'absent'
      : status === 200 && bytes.equals(expected)
        ? 'whole'
        : `partial (${status})`;
  };
  const findBlob = ({ digest, bytes }) => compare(registry.get(`blobs/${digest}`), bytes);
  const pullWith = (credential) => registryClient(project.fullPath, credential, server).get('manifests/base');

  async function pushImage(random, name) {
    const parts = [blob(random.bytes(200)), blob(random.bytes(1000 + random.below(200_000)))];
    for (const part of parts) {
      const acknowledge = track('blob', part.digest, () => findBlob(part));
      const { location } = (
        await expecting(202, 'starting an upload', registry.send('POST', 'blobs/uploads/'))
      ).headers;
      const split = random.pick([part.bytes.length, 100]);
      await expecting(202, 'a chunk', registry.send('PATCH', location, part.bytes.subarray(0, split)));
      await expecting(
        201,
        'ending an upload',
        registry.send('PUT', `${location}?digest=${part.digest}`, part.bytes.subarray(split)),
      );
      acknowledge();
    }
    const top = manifest({ config: parts[0].descriptor, layers: [parts[1].descriptor] });
    const acknowledge = track('image', name, () => compare(registry.get(`manifests/${name}`), top.bytes));
    await expecting(201, 'a manifest', registry.putManifest(top, name));
    acknowledge();
  }

  async function publish(random, name) {
    const bytes = await FORMATS.npm.make(name, '1.0.0', {
      'package/data': random.bytes(random.below(100_000)),
    });
    const acknowledge = track('package', name, async () => {
      const file = await compare(packages.get(FORMATS.npm.download(name, '1.0.0')), bytes);
      const isListed = (await packages.get(`npm/${name}`)).json['dist-tags']?.latest === '1.0.0';
      return isListed === (file === 'whole') ? file : 'partial (its metadata and its file disagree)';
    });
    await expecting(200, 'a publish', packages.publish('npm', name, '1.0.0', bytes));
    acknowledge();
  }

  const working = await newRepository();
  // Sent at once. After a challenge, git reports a server that dies before the second try as a failed authentication.
  await git(working, 'config', 'http.extraHeader', `Authorization: ${basic('root', pusher.token)}`);
  let branches;
  async function pushCommit(random, name) {
    const sha = await commit(working, 'data', random.bytes(20_000));
    const acknowledge = track('commit', name, () =>
      branches.includes(`${sha} refs/heads/${name}\n`) ? 'whole' : 'absent',
    );
    const { status, stderr } = await tryGit(
      working,
      'push',
      project.http_url_to_repo,
      `HEAD:refs/heads/${name}`,
    );
    if (/Authentication failed|could not read Username|error: 40\d|not found/.test(stderr))
      violations.push(`a push was refused: ${stderr}`);
    if (status !== 0) throw new Interrupted();
    acknowledge();
  }

  async function createAndRevoke(random, name) {
    const { body } = await expecting(
      201,
      'creating a token',
      root.post(`${project.api}/deploy_tokens`, { name, scopes: ['read_registry'] }),
    );
    const isAnswered = (wanted) => async () =>
      (await pullWith(body)).status === wanted ? 'whole' : 'absent';
    if (random.below(2)) return track('token', name, isAnswered(200))();
    const acknowledge = track('revoke', name, isAnswered(401));
    await expecting(204, 'a revoke', root.delete(`${project.api}/deploy_tokens/${body.id}`));
    acknowledge();
    revoked.push(body);
  }

  const archive = await root.project();
  const asRoot = { username: 'root', token: ROOT_TOKEN };
  const archived = registryClient(archive.fullPath, asRoot, server);
  const rule = `${archive.api}/container_expiration_policy`;
  await root.put(rule, { enabled: true, keep_n: 0, older_than: '1d', name_regex: 'old-.*' });
  const trashed = async (name) => (await root.get(`${archive.api}/trash?search=${name}`)).body[0];

  /** Whether it was cut off in the deletion, the run of retention or the restore, the image is there or can come back. */
  async function deleteAndRestore(random, round) {
    const byRetention = random.below(2);
    const name = `${byRetention ? 'old' : 'new'}-${round}-`;
    const top = artifact({}, [blob(random.bytes(5000))]);
    for (const part of top.blobs) await expecting(201, 'a blob', archived.putBlob(part));
    await expecting(201, 'a manifest', archived.putManifest(top, name));
    let isRestored = false;
    track(byRetention ? 'retention' : 'deletion', name, async () => {
      const item = await trashed(name);
      if (item && isRestored) return 'in the trash again';
      if (item) await root.post(`${archive.api}/trash/${item.id}/restore`);
      return (await pullsWhole(archived, top, name)) ? 'whole' : 'lost';
    })();
    if (byRetention) {
      await query(
        "UPDATE image_manifests SET pushed_at = '2020-01-01' WHERE digest = $1",
        [top.digest],
        databaseOf(),
      ).catch(() => {
        throw new Interrupted();
      });
      await expecting(200, 'a run of retention', root.post(`${rule}/run`));
    } else await expecting(202, 'a deletion', archived.send('DELETE', `manifests/${top.digest}`));
    const [item] = (await expecting(200, 'the trash', root.get(`${archive.api}/trash?search=${name}`))).body;
    await expecting(201, 'a restore', root.post(`${archive.api}/trash/${item.id}/restore`));
    isRestored = true;
  }

  async function deleteAndRestoreProject(random, name) {
    const fields = { path: name, namespace_id: project.namespace.id, initialize_with_readme: true };
    const api = `/projects/${(await expecting(201, 'creating a project', root.post('/projects', fields))).body.id}`;
    let isRestored = false;
    track('project', name, async () => {
      if (!isRestored) await root.post(`${api}/restore`);
      return (await root.get(`${api}/repository/branches/main`)).status === 200 ? 'whole' : 'lost';
    })();
    await expecting(202, 'deleting a project', root.delete(api));
    await sleep(random.below(300));
    await expecting(201, 'restoring a project', root.post(`${api}/restore`));
    isRestored = true;
  }

  async function probe(random) {
    await expecting(200, 'a valid token', pullWith(token));
    if (revoked.length > 0) await expecting(401, 'a revoked token', pullWith(random.pick(revoked.slice(-5))));
  }

  async function cutOff(random, name) {
    const part = blob(random.bytes(100_000));
    const [method, url, find] = random.pick([
      [
        'POST',
        `${server.url}/v2/${project.fullPath}/blobs/uploads/?digest=${part.digest}`,
        () => findBlob(part),
      ],
      [
        'PUT',
        `${packages.base}/generic/${name}/1.0.0/file`,
        () => compare(packages.get(`generic/${name}/1.0.0/file`), part.bytes),
      ],
    ]);
    track('cut-off upload', name, find);
    const length = random.pick([{ 'content-length': part.bytes.length }, {}]);
    const sending = request(url, {
      method,
      agent: false,
      headers: { authorization: basic(token.username, token.token), ...length },
    }).on('error', () => undefined);
    sending.write(part.bytes.subarray(0, random.below(part.bytes.length)));
    await sleep(random.below(100));
    sending.destroy();
  }

  let running = true;
  const workers = [
    pushImage,
    publish,
    pushCommit,
    createAndRevoke,
    deleteAndRestore,
    deleteAndRestoreProject,
    probe,
    cutOff,
  ].map(async (work) => {
    const random = seeded(`${seed} ${work.name}`);
    for (let round = 0; running; round++) {
      await work(random, `w${round}`).catch(
        (error) => error instanceof Interrupted || violations.push(`${work.name} threw ${error.stack}`),
      );
      await sleep(work === probe ? 20 : 50 + random.below(150));
    }
  });

  async function stop() {
    running = false;
    await Promise.all(workers);
  }

  async function audit() {
    const { folder, status, stderr } = await clone(remote(project, token), '--mirror');
    if (status !== 0) return [...violations, `the clone failed: ${stderr}`];
    branches = `${await git(folder, 'show-ref')}\n`;
    for (const { kind, name, find, acknowledged } of writes) {
      const found = await find();
      if (found !== 'whole' && (acknowledged || found !== 'absent'))
        violations.push(`the ${acknowledged ? 'acknowledged ' : ''}${kind} ${name} is ${found}`);
    }
    return violations;
  }

  function tally() {
    const counts = { acknowledged: {}, unacknowledged: {} };
    for (const { kind, acknowledged } of writes) {
      const row = counts[acknowledged ? 'acknowledged' : 'unacknowledged'];
      row[kind] = (row[kind] ?? 0) + 1;
    }
    return { ...counts, answers };
  }

  return { stop, audit, tally };
}
