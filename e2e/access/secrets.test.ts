import { hkdfSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { decrypt } from '@/platform/crypto/encryption';
import { admin, apiClient, PASSWORD } from '../support/api';
import { dumpDatabase, query } from '../support/database';
import { clone, remote } from '../support/git';
import { runProgram } from '../support/run-program';
import { ROOT_TOKEN, withServer } from '../support/server';
import { refOf, replayAction, signIn } from '../support/session';

const ROOT_PASSWORD = 'the first password of root';

it('leaves no secret in the database, the data folder or the log', () =>
  withServer(
    { env: { GATEPASS_ROOT_PASSWORD: ROOT_PASSWORD, GATEPASS_LOG_LEVEL: 'debug' } },
    async (server) => {
      const root = admin(server);
      const project = await root.project();
      const user = await root.member(project, 'maintainer');
      const { cookie } = await signIn(user.username, PASSWORD, server);
      const plain = await root.deployToken(project);
      const forCi = await root.deployToken(project, { name: 'gitlab-deploy-token' });
      const fromPanel = await replayAction(
        cookie,
        'createDeployTokenAction',
        [refOf(project), { name: 'panel', scopes: ['read_repository'] }],
        server,
      );

      // Used rightly, and in the wrong places.
      expect((await clone(remote(project, plain))).status).toBe(0);
      await clone(remote(project, { username: forCi.token, token: plain.token }));
      await apiClient(undefined, server).get(`/user?private_token=${user.token}`);
      await root.get(`/projects/${plain.token}`);
      await root.send('/admin/token', { method: 'POST', body: `{"token": "${forCi.token}` });
      await signIn(ROOT_PASSWORD, user.token, server);

      const [dump, log] = [await dumpDatabase(server), server.output()];
      expect(dump).toContain(plain.name);
      expect(log).toContain(`${project.fullPath}.git/info/refs`);
      for (const secret of [
        plain.token,
        forCi.token,
        fromPanel.value.secret,
        user.token,
        ROOT_TOKEN,
        PASSWORD,
        ROOT_PASSWORD,
      ]) {
        const essence = secret.replace(/^gl\w+-/, '');
        expect(dump).not.toContain(essence);
        expect(log).not.toContain(essence);
        expect(await runProgram('grep', ['-rlF', essence, server.dataDir])).toMatchObject({ stdout: '' });
      }

      // The one secret that CI jobs need is recoverable, with a key that is not in the database, until it is revoked.
      const instanceKey = readFileSync(join(server.dataDir, 'instance.key'), 'utf8').trim();
      const key = Buffer.from(
        hkdfSync('sha256', Buffer.from(instanceKey, 'hex'), '', 'gatepass encryption', 32),
      );
      const stored = () =>
        query('SELECT encrypted_secret FROM deploy_tokens WHERE encrypted_secret IS NOT NULL', [], server);
      expect(dump).not.toContain(instanceKey);
      expect((await stored()).map((row) => decrypt(row.encrypted_secret, key))).toEqual([forCi.token]);
      await root.delete(`${project.api}/deploy_tokens/${forCi.id}`);
      expect(await stored()).toEqual([]);
    },
  ));
