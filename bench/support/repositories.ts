import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { git, GIT_ENV, remote } from '../../e2e/support/git';
import { mustRun } from '../../e2e/support/run-program';
import { call, times } from './client';

export const LS_REFS = {
  method: 'POST',
  body: '0014command=ls-refs\n00010009peel\n000csymrefs\n0014ref-prefix HEAD\n001bref-prefix refs/heads/\n001aref-prefix refs/tags/\n0000',
  headers: { 'Git-Protocol': 'version=2', 'Content-Type': 'application/x-git-upload-pack-request' },
};

/** A bare repository with 10 branches and 20 tags, whose one commit has text files of 2 to 6 KB. */
export async function makeRepository(path, files) {
  const entries = times(files, (n) => {
    const content = times(
      40 + (n % 80),
      (line) => `export const value${line} = '${randomBytes(12).toString('hex')}';`,
    ).join('\n');
    return `M 100644 inline d${n % 20}/f${n}.ts\ndata ${content.length}\n${content}\n`;
  });
  const refs = [...times(9, (n) => `heads/topic-${n}`), ...times(20, (n) => `tags/v1.${n}.0`)];
  const head =
    'commit refs/heads/main\nmark :1\ncommitter Bench <bench@example.com> 1700000000 +0000\ndata 6\nFirst\n';
  const input = head + entries.join('') + refs.map((ref) => `reset refs/${ref}\nfrom :1\n`).join('');
  await git('/', 'init', '--bare', '--initial-branch=main', path);
  await mustRun('git', ['fast-import', '--quiet'], { cwd: path, env: GIT_ENV, input });
  return path;
}

export async function pushUrlOf(root, project) {
  return remote(project, {
    username: 'root',
    ...(await root.personalToken({ id: 1 }, ['write_repository'])),
  });
}

/** A load of one request, which expects the answer that it gets now. That must hold `content`. */
export async function loadOf(
  url,
  authorization,
  content,
  { method = 'GET', body = undefined, headers = {} } = {},
) {
  const answer = await call(method, url, { ...headers, authorization }, body);
  expect([answer.status, answer.body.includes(content)], url).toEqual([200, true]);
  return {
    url,
    method,
    body,
    headers,
    expected: answer.body,
    authorizations: [authorization],
    connections: 16,
  };
}

export function pollsOf(repositoryUrl, authorization) {
  return Promise.all([
    loadOf(`${repositoryUrl}/info/refs?service=git-upload-pack`, authorization, 'refs/tags/v1.19.0'),
    loadOf(`${repositoryUrl}/git-upload-pack`, authorization, 'refs/tags/v1.19.0', LS_REFS),
  ]);
}
