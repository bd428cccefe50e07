import { expect, it } from 'vitest';
import { admin, basic } from '../support/api';
import { git, remote, clone } from '../support/git';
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
  return [
    () => withBearer.get('manifests/v1'),
    () => withSecret.get('manifests/v1'),
    () => withBearer.get(`blobs/${digest}`),
    () => packages.get('npm/widget'),
    () => packages.get('npm/widget/-/widget-1.0.0.tgz'),
    () =>
      packages.send(
        'POST',
        `${project.http_url_to_repo}/git-upload-pack`,
        `0032want ${head}\n00000009done\n`,
        { 'content-type': 'application/x-git-upload-pack-request' },
      ),
  ];
}

it.each([
  ['revoked', (root, path) => root.delete(path)],
  ['paused', (root, path) => root.put(path, { disabled: true })],
  ['rotated', (root, path) => root.post(`${path}/rotate`, { overlap_seconds: 0 })],
])(
  'lets no request succeed that began after its token was %s under load, and disturbs no other token',
  async (_, end) => {
    const scene = await tokenScene();
    const head = await git((await clone(remote(scene.project, scene.token))).folder, 'rev-parse', 'HEAD');
    const bystander = await scene.root.deployToken(scene.project, { scopes: READ_ALL });
    const [reads, otherReads] = [
      await readsOf(scene, scene.token, head),
      await readsOf(scene, bystander, head),
    ];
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
    expect((await end(admin(), scene.path).finally(() => (phase = 'after'))).status).toBeLessThan(300);
    await load;

    expect([...new Set(seen.after)]).toEqual([401]);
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
