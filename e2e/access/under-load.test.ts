import { expect, it } from 'vitest';
import { basic } from '../support/api';
import { git, remote, clone } from '../support/git';
import { directly, exchange, privateIssuer, trust } from '../support/issuer';
import { packageClient } from '../support/packages';
import { registryClient } from '../support/oci';
import { READ_ALL, tokenScene } from '../support/token-scene';

const CLIENTS = 32;

/** A request for each thing that is batched or cached. Each returns its status. */
async function readsOf({ project, bearerOf }, token, head) {
  const [withBearer, withSecret] = [await bearerOf(token), token].map((credential) =>
    registryClient(project.fullPath, credential),
  );
  const packages = packageClient(project, { authorization: basic(token.username, token.token) });
  const { digest } = (await withBearer.get('manifests/v1')).json.config;
  const ofNames = [
    () => withBearer.get('manifests/v1'),
    () => withBearer.get('tags/list'),
    () => withSecret.get('manifests/v1'),
    () => withBearer.get(`blobs/${digest}`),
    () => packages.get('npm/widget'),
    () => packages.get('npm/widget/-/widget-1.0.0.tgz'),
  ];
  const uploadPack = (body, headers) =>
    packages.send('POST', `${project.http_url_to_repo}/git-upload-pack`, body, {
      'content-type': 'application/x-git-upload-pack-request',
      ...headers,
    });
  const ofGit = [
    () => uploadPack(`0032want ${head}\n00000009done\n`),
    () => uploadPack('0014command=ls-refs\n0000', { 'git-protocol': 'version=2' }),
    () => packages.get(`${project.http_url_to_repo}/info/refs?service=git-upload-pack`),
    () => packages.get(`${project.web_url}/-/raw/main/README.md`),
    () => packages.get(`${project.web_url}/-/archive/main/main.tar.gz`),
  ];
  return { ofNames, all: [...ofNames, ...ofGit] };
}

/** What is used, what ends it, and the status after that. */
const ENDINGS = [
  ['a secret', 'its token was revoked', ({ root, path }) => root.delete(path), 401],
  ['a secret', 'its token was paused', ({ root, path }) => root.put(path, { disabled: true }), 401],
  [
    'a secret',
    'it was rotated',
    ({ root, path }) => root.post(`${path}/rotate`, { overlap_seconds: 0 }),
    401,
  ],
  ['a secret', 'it was dropped', ({ root, path }) => root.put(path, { keyless: true }), 401],
  [
    'a secret',
    'its project was left out',
    async ({ root, path, group }) => root.put(path, { project_ids: [(await root.project(group)).id] }),
    404,
  ],
  [
    'a secret',
    'its scopes were taken',
    ({ root, path }) => root.put(path, { scopes: ['read_virtual_registry'] }),
    403,
  ],
  ['an exchanged credential', 'its token was revoked', ({ root, path }) => root.delete(path), 401],
  [
    'an exchanged credential',
    'its rule was deleted',
    ({ root, path, rule }) => root.delete(`${path}/trust_rules/${rule.id}`),
    401,
  ],
  [
    'an exchanged credential',
    'its names were limited',
    ({ root, path }) => root.put(path, { name_patterns: 'other' }),
    404,
  ],
  ['an ID token', 'its token was paused', ({ root, path }) => root.put(path, { disabled: true }), 401],
  [
    'an ID token',
    'its rule was deleted',
    ({ root, path, rule }) => root.delete(`${path}/trust_rules/${rule.id}`),
    401,
  ],
];

/** A group's token with both a secret and a trust rule. */
async function loadScene() {
  const scene = await tokenScene();
  const token = await scene.root.deployToken(scene.group, { scopes: [...READ_ALL, 'read_virtual_registry'] });
  const issuer = await privateIssuer();
  const rule = await trust(scene.root, scene.group, token, issuer);
  const idToken = await issuer.sign();
  const credentials = {
    'a secret': token,
    'an ID token': directly(token, idToken),
    'an exchanged credential': await exchange(token, idToken),
  };
  return { ...scene, rule, credentials, path: `${scene.group.api}/deploy_tokens/${token.id}` };
}

it.each(ENDINGS)(
  'lets no request with %s succeed that began after %s under load, and disturbs no other token',
  async (credential, ending, end, status) => {
    const scene = await loadScene();
    const head = await git((await clone(remote(scene.project, scene.token))).folder, 'rev-parse', 'HEAD');
    const bystander = await scene.root.deployToken(scene.project, { scopes: READ_ALL });
    const [{ all, ofNames }, { all: otherReads }] = [
      await readsOf(scene, scene.credentials[credential], head),
      await readsOf(scene, bystander, head),
    ];
    // Name patterns say nothing about Git.
    const reads = ending.includes('names') ? ofNames : all;
    const seen = { before: [], during: [], after: [], bystander: [] };
    let phase = 'before';

    async function client(read, listOf) {
      while (seen.after.length < 300) {
        const list = listOf();
        list.push((await read()).status);
      }
    }
    const load = Promise.all([
      ...Array.from({ length: CLIENTS }, (_, index) =>
        client(reads[index % reads.length], () => seen[phase]),
      ),
      ...otherReads.map((read) => client(read, () => seen.bystander)),
    ]);
    await expect.poll(() => seen.before.length).toBeGreaterThan(300);
    phase = 'during';
    expect((await end(scene).finally(() => (phase = 'after'))).status).toBeLessThan(300);
    await load;

    expect([...new Set(seen.after)]).toEqual([status]);
    expect([...new Set(seen.bystander)]).toEqual([200]);
    expect(seen.before.filter((status) => status === 200).length).toBeGreaterThan(300);
  },
);

it('keeps apart the answers to requests that are looked up together', async () => {
  const scenes = [await tokenScene(), await tokenScene()];
  const pairs = scenes.flatMap((owner) => scenes.map((asker) => ({ owner, asker })));
  const pull = ({ owner, asker }) => registryClient(owner.project.fullPath, asker.token).get('manifests/v1');
  const alone = [];
  for (const pair of pairs) alone.push(await pull(pair));
  expect(alone.map(({ status }) => status)).toEqual([200, 404, 404, 200]);
  const together = await Promise.all(Array.from({ length: 120 }, (_, index) => pull(pairs[index % 4])));
  together.forEach(({ bytes }, index) => expect(bytes).toEqual(alone[index % 4].bytes));
});
