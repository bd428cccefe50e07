import { join } from 'node:path';
import { Gitlab } from '@gitbeaker/rest';
import { describe, expect, it } from 'vitest';
import { admin, daysFromNow } from '../support/api';
import { mustRun } from '../support/run-program';
import { ROOT_TOKEN, sharedServer } from '../support/server';
import { findPython } from '../system-packages.mjs';

const root = admin();
const { url } = sharedServer();

describe.each(['project', 'group'])("a %s's tokens", (kind) => {
  it('are created, listed, read and deleted by python-gitlab', async () => {
    const holder = await root[kind](await root.group());
    const script = join(import.meta.dirname, 'python_gitlab.py');
    const output = await mustRun(findPython('gitlab'), [
      script,
      url,
      ROOT_TOKEN,
      kind,
      holder.fullPath,
      daysFromNow(0),
    ]);
    expect(JSON.parse(output)).toEqual({
      user: 'root',
      secret: expect.stringMatching(/^gldt-/),
      listed: ['ci-0', 'ci-1', 'ci-2'],
      expires_at: `${daysFromNow(0)}T00:00:00.000Z`,
      after_delete: 404,
      instance: 1,
    });
  });

  it('are created, listed, read and deleted by gitbeaker', async () => {
    const holder = { [`${kind}Id`]: (await root[kind](await root.group())).fullPath };
    const { DeployTokens } = new Gitlab({ host: url, token: ROOT_TOKEN });
    const made = [];
    for (const name of ['a', 'b', 'c'])
      made.push(await DeployTokens.create(name, ['read_repository'], { ...holder, username: 'bot' }));

    expect(made[0].token).toMatch(/^gldt-/);
    expect((await DeployTokens.all({ ...holder, perPage: 2 })).map(({ name }) => name)).toEqual([
      'a',
      'b',
      'c',
    ]);
    expect(await DeployTokens.show(made[0].id, holder)).toMatchObject({ name: 'a', username: 'bot' });
    await DeployTokens.remove(made[0].id, holder);
    await expect(DeployTokens.show(made[0].id, holder)).rejects.toThrow('404 Not found');
  });
});
