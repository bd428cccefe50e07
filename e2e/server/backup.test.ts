import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import pg from 'pg';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { readArchive, writeArchive } from '@/core/backup/archive';
import { toFile } from '@/core/backup/destination';
import { streamFile } from '@/platform/io/files';
import { admin } from '../support/api';
import { outcome } from '../support/container-clients';
import { expectContents, fillInstance } from '../support/contents';
import { databaseUrl, newDatabase, query } from '../support/database';
import { collectGarbage, isStored } from '../support/garbage';
import { image, PUSH, registryClient } from '../support/oci';
import { cleanEnv } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { CHECKOUT, gatepass, instanceKeyOf, LAUNCHER, startServer, withServer } from '../support/server';

let source, contents, file, taken;
const newFile = (content = undefined) => {
  const path = join(scratchFolder(), 'my backup.tar');
  if (content) writeFileSync(path, content);
  return path;
};
const emptyTarget = () => ({ GATEPASS_DATA_DIR: join(scratchFolder(), 'data') });
const externalTarget = async () => ({ ...emptyTarget(), ...(await newDatabase()).env });
const serve = (env, work) => withServer({ env, dataDir: env.GATEPASS_DATA_DIR }, work);

beforeAll(async () => {
  source = await startServer();
  contents = await fillInstance(source);
  taken = await gatepass(['backup', (file = newFile())], source.settings);
});
afterAll(() => source.stop());

it('shows its progress, says that the key is inside, and overwrites nothing', async () => {
  expect(taken).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('holds the instance key'),
    stderr: expect.stringMatching(/Repositories: 2 of 2[^]*Blobs: .*100%/),
  });
  expect([statSync(file).mode & 0o077, readdirSync(join(file, '..'))]).toEqual([0, ['my backup.tar']]);
  expect((await gatepass(['backup', file], source.settings)).stderr).toContain('exists');
});

it('restores from embedded to external, and refuses to do so twice', async () => {
  const target = await externalTarget();
  expect(outcome(await gatepass(['restore', file], target))).toBe('ok');
  await serve(target, (server) => expectContents(server, contents));
  expect((await gatepass(['restore', file], { ...target, ...emptyTarget() })).stderr).toContain(
    'The database already holds data',
  );
  expect(
    (
      await gatepass(['restore', file], {
        ...(await externalTarget()),
        GATEPASS_DATA_DIR: target.GATEPASS_DATA_DIR,
      })
    ).stderr,
  ).toContain('repositories already holds data');
  expect((await gatepass(['restore', file], source.settings)).stderr).toContain(
    `${source.dataDir} already holds data`,
  );
});

it('restores a backup in format 1, of the schema before this one, into an empty data folder', async () => {
  const fixture = join(CHECKOUT, 'e2e/fixtures/backup-format-1');
  const target = emptyTarget();
  expect(
    outcome(await gatepass(['restore', newFile(gunzipSync(readFileSync(`${fixture}.tar.gz`)))], target)),
  ).toBe('ok');
  expect((await gatepass(['verify'], target)).stdout).toBe('Everything is intact.\n');
  await serve(target, (server) =>
    expectContents(server, JSON.parse(readFileSync(`${fixture}.json`, 'utf8'))),
  );
});

function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 1;
  return copy;
}

it.each([
  [
    'a bit flipped in a table',
    (bytes) => flipped(bytes, bytes.indexOf('Administrator')),
    'checksum does not match',
  ],
  ['its end cut off', (bytes) => bytes.subarray(0, bytes.length >> 1), 'damaged'],
  [
    'its last entry cut off',
    (bytes) => bytes.subarray(0, bytes.lastIndexOf('checksum\0')),
    'ends before its checksum',
  ],
  ['other content', () => randomBytes(5000), 'no Gatepass backup'],
  [
    'a newer format',
    (bytes) => Buffer.from(bytes.toString('latin1').replace('"format": 1', '"format": 2'), 'latin1'),
    'newer release',
  ],
])('refuses an archive with %s, and writes nothing', async (_, damage, message) => {
  const target = emptyTarget();
  expect(await gatepass(['restore', newFile(damage(readFileSync(file)))], target)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(new RegExp(`\\ngatepass: .*${message}.*\\n$`)),
  });
  expect(existsSync(target.GATEPASS_DATA_DIR)).toBe(false);
});

it("refuses a newer release's backup", async () => {
  const newer = newFile();
  await writeArchive(toFile(newer), (add) =>
    readArchive(streamFile(file), file, async ({ name, bytes, size }) => {
      if (name !== 'gatepass-backup.json') return add(name, bytes, size);
      const header = await new Response(bytes).json();
      await add(
        name,
        JSON.stringify({ ...header, migrations: [...header.migrations, '99990101000000_newer'] }),
      );
    }),
  );
  expect((await gatepass(['restore', newer], emptyTarget())).stderr).toContain(
    'has a migration from a newer release',
  );
});

it('can leave the key out, and then needs the right one', async () => {
  const [keyless, target] = [newFile(), await externalTarget()];
  await gatepass(['backup', '--without-key', keyless], source.settings);
  expect(readFileSync(keyless).includes(instanceKeyOf(source))).toBe(false);
  expect((await gatepass(['restore', keyless], target)).stderr).toContain('without its instance key');
  expect(
    (await gatepass(['restore', keyless], { ...target, GATEPASS_INSTANCE_KEY: 'ab'.repeat(32) })).stderr,
  ).toContain("is not this backup's");
  expect(
    outcome(
      await gatepass(['restore', keyless], { ...target, GATEPASS_INSTANCE_KEY: instanceKeyOf(source) }),
    ),
  ).toBe('ok');
});

it('serves nothing of a restore that failed halfway, and takes it up again', async () => {
  const target = await externalTarget();
  const obstacle = join(
    target.GATEPASS_DATA_DIR,
    'blobs/sha256',
    contents.lfs.slice(7, 9),
    contents.lfs.slice(7),
  );
  mkdirSync(obstacle, { recursive: true });
  expect((await gatepass(['restore', file], target)).status).toBe(1);
  await expect(serve(target, () => undefined)).rejects.toThrow('did not finish');
  rmSync(obstacle, { recursive: true });

  // A node that does not see the unfinished restore makes a new instance, which is no sign that the restore got through.
  const { env: other } = await newDatabase();
  await serve({ ...other, ...emptyTarget(), GATEPASS_INSTANCE_KEY: instanceKeyOf(source) }, () => undefined);
  expect((await gatepass(['restore', file], { ...target, ...other })).stderr).toContain(
    'The database already holds data',
  );
  expect(outcome(await gatepass(['restore', file], target))).toBe('ok');
  expect((await gatepass(['verify'], target)).stdout).toBe('Everything is intact.\n');
});

it('holds what its snapshot has, though that is deleted and collected while it runs', async () => {
  const project = await admin(source).project();
  const token = await admin(source).deployToken(project, { scopes: PUSH });
  const { layer } = await registryClient(project.fullPath, token, source).push(image(), 'v1');
  await query("UPDATE blobs SET touched_at = '2020-01-01'", [], source);

  // A table that comes last, and that deleting a project does not touch, holds the backup up after its snapshot.
  await query('CREATE TABLE zz_gate (id int)', [], source);
  const gate = new pg.Client(databaseUrl(source));
  await gate.connect();
  await gate.query('BEGIN; LOCK TABLE zz_gate');
  const during = newFile();
  const backup = gatepass(['backup', during], source.settings);
  await expect
    .poll(() =>
      query("SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'zz_gate'::regclass", [], source),
    )
    .toHaveLength(1);
  expect((await admin(source).delete(`${project.api}?permanently_remove=true`)).status).toBe(202);
  await collectGarbage(source);
  await gate.end();
  expect(outcome(await backup)).toBe('ok');
  await query('DROP TABLE zz_gate', [], source);

  expect(readFileSync(during).includes(layer.bytes)).toBe(true);
  expect(await query('SELECT * FROM repository_removals', [], source)).toHaveLength(1);
  await collectGarbage(source);
  expect([isStored(source, layer), await query('SELECT * FROM repository_removals', [], source)]).toEqual([
    false,
    [],
  ]);
});

it('leaves nothing behind when it is interrupted', async () => {
  const gate = new pg.Client(databaseUrl(source));
  await gate.connect();
  await gate.query('BEGIN; LOCK TABLE webhooks');
  const folder = scratchFolder();
  const backup = spawn(process.execPath, [LAUNCHER, 'backup', join(folder, 'b.tar')], {
    env: cleanEnv(source.settings),
  });
  await expect.poll(() => readdirSync(folder)).toEqual([expect.stringMatching(/partial$/)]);
  backup.kill('SIGINT');
  const [status] = await once(backup, 'exit').finally(() => gate.end());
  expect([status, readdirSync(folder)]).toEqual([130, []]);
});

it('takes no backup without a branch whose ref is damaged', async () => {
  const [{ storage_key: key }] = await query(
    'SELECT storage_key FROM namespaces WHERE id = $1',
    [contents.project.id],
    source,
  );
  const ref = join(source.dataDir, 'repositories', key.slice(0, 2), `${key}.git/refs/heads/emptied`);
  writeFileSync(ref, '');
  expect((await gatepass(['backup', newFile()], source.settings)).stderr).toMatch(
    /broken ref refs\/heads\/emptied.*No backup was written/,
  );
  rmSync(ref);
});

it('verifies, names each fault with what it belongs to, and takes no backup of damage', async () => {
  expect(await gatepass(['verify'], source.settings)).toMatchObject({
    status: 0,
    stdout: 'Everything is intact.\n',
  });
  const pathOf = (digest) => join(source.dataDir, 'blobs/sha256', digest.slice(7, 9), digest.slice(7));
  const chart = Object.entries(contents.packages).find(([path]) => path.startsWith('helm'))[1];
  writeFileSync(pathOf(contents.lfs), flipped(readFileSync(pathOf(contents.lfs)), 7));
  const failed = newFile();
  expect((await gatepass(['backup', failed], source.settings)).stderr).toMatch(
    /an LFS object of .* is damaged\. No backup was written/,
  );
  expect(readdirSync(join(failed, '..'))).toEqual([]);

  rmSync(pathOf(chart));
  const [{ storage_key: key }] = await query(
    'SELECT storage_key FROM namespaces WHERE id = $1',
    [contents.project.id],
    source,
  );
  rmSync(
    join(
      source.dataDir,
      'repositories',
      key.slice(0, 2),
      `${key}.git/objects`,
      contents.head.slice(0, 2),
      contents.head.slice(2),
    ),
  );
  await query(
    'DELETE FROM image_blobs WHERE digest = $1',
    [contents.image.at(-1).replace('blobs/', '')],
    source,
  );
  await query(
    "UPDATE image_manifests SET content = content || ' ' WHERE digest = $1",
    [contents.tagged],
    source,
  );
  await query("UPDATE variables SET encrypted_value = encrypted_value || 'AAAA'", [], source);

  const { status, stdout } = await gatepass(['verify'], source.settings);
  expect(status).toBe(1);
  expect(stdout.trim().split('\n').sort()).toEqual(
    expect.arrayContaining(
      [
        /lacks the blob/,
        /manifest .* is damaged/,
        /variables.encrypted_value/,
        /repository of .* is damaged/,
        /an LFS object .* is damaged/,
        /helm package widget 1.0.0 .* is missing/,
      ].map((pattern) => expect.stringMatching(pattern)),
    ),
  );
});
