import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { admin } from '../support/api';
import { containerClients, creds, outcome } from '../support/container-clients';
import { GIT_ENV, remote } from '../support/git';
import { startNginx } from '../support/nginx';
import { image, index, layoutHolds, layoutOf, PUSH } from '../support/oci';
import { mustRun } from '../support/run-program';
import { scratchFolder } from '../support/scratch';
import { freePort, ROOT_TOKEN, sharedServer, startServer } from '../support/server';

describe.each(['plain HTTP', 'nginx with TLS'])('over %s', (way) => {
  const tls = way !== 'plain HTTP';
  const verify = `tls-verify=${tls}`;
  let server, nginx, root, host, project, address, pusher, clients;

  beforeAll(async () => {
    const port = tls ? await freePort() : sharedServer().port;
    host = `localhost:${port}`;
    server = tls
      ? await startServer({ env: { GATEPASS_URL: `https://${host}`, GATEPASS_TRUSTED_PROXIES: '127.0.0.1' } })
      : sharedServer();
    nginx = tls ? await startNginx(port, server.port) : undefined;
    clients = containerClients(tls ? { SSL_CERT_FILE: nginx.certificate } : {});
    root = admin(server);
    project = await root.project();
    address = `${host}/${project.fullPath}`;
    pusher = await root.deployToken(project, { scopes: PUSH });
  });
  afterAll(() => tls && Promise.all([nginx?.stop(), server.stop()]));

  const upload = (top, reference, token = pusher) =>
    clients.skopeo(
      'copy',
      '--all',
      '--preserve-digests',
      `--dest-${verify}`,
      `--dest-creds=${creds(token)}`,
      layoutOf(top),
      `docker://${address}${reference}`,
    );
  const login = ({ username, token }) =>
    clients.docker(['login', host, '-u', username, '--password-stdin'], token);

  it('skopeo copies a multi-platform index both ways, unchanged', async () => {
    const top = index([image({ size: 5e6 }), image({ architecture: 'arm64' })]);
    const reader = await root.deployToken(project, { scopes: ['read_registry'] });
    const folder = scratchFolder();
    expect(outcome(await upload(top, '/a/b:multi'))).toBe('ok');
    expect(
      outcome(
        await clients.skopeo(
          'copy',
          '--all',
          `--src-${verify}`,
          `--src-creds=${creds(reader)}`,
          `docker://${address}/a/b:multi`,
          `oci:${folder}`,
        ),
      ),
    ).toBe('ok');
    expect(layoutHolds(folder, top)).toBe(true);
  });

  it('skopeo prints the scope that a push lacks', async () => {
    for (const [has, lacks] of [PUSH, PUSH.toReversed()]) {
      const { stderr } = await upload(
        image(),
        ':refused',
        await root.deployToken(project, { scopes: [has] }),
      );
      expect(stderr).toContain(`lacks the ${lacks} scope`);
    }
  });

  it('podman pulls and pushes, docker logs in and inspects, and a Maintainer deletes', async () => {
    const [made, store] = [image(), scratchFolder()];
    const options = [`--${verify}`, `--creds=${creds(pusher)}`];
    const inspect = () =>
      clients.docker(['manifest', 'inspect', ...(tls ? [] : ['--insecure']), `${address}/copy:v2`]);
    await upload(made, ':v1');
    expect(outcome(await clients.podman(['pull', ...options, `${address}:v1`], store))).toBe('ok');
    expect(
      outcome(
        await clients.podman(
          ['push', ...options, '--format=v2s2', `${address}:v1`, `${address}/copy:v2`],
          store,
        ),
      ),
    ).toBe('ok');

    expect(await login(pusher)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Login Succeeded'),
    });
    expect(JSON.parse((await inspect()).stdout)).toMatchObject({
      mediaType: 'application/vnd.docker.distribution.manifest.v2+json',
      layers: [{}],
    });

    const remove = (token) =>
      clients.skopeo('delete', `--${verify}`, `--creds=${creds(token)}`, `docker://${address}/copy:v2`);
    expect((await remove(pusher)).stderr).toContain('A deploy token cannot delete');
    expect(outcome(await remove(await root.member(project, 'maintainer')))).toBe('ok');
    expect((await inspect()).status).toBe(1);
  });

  it('docker login says that a token is expired or revoked', async () => {
    const revoked = await root.deployToken(project, { scopes: PUSH });
    await root.delete(`${project.api}/deploy_tokens/${revoked.id}`);
    expect(await login(revoked)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('This token was revoked'),
    });
    expect(
      (await login(await root.deployToken(project, { scopes: PUSH, expires_at: '2020-01-02' }))).stderr,
    ).toContain('This token expired');
  });

  it('git and the REST API work at the same address', async () => {
    const env = {
      ...GIT_ENV,
      ...(tls && { GIT_SSL_CAINFO: nginx.certificate, CURL_CA_BUNDLE: nginx.certificate }),
    };
    expect(
      await mustRun('git', ['ls-remote', remote(project, await root.deployToken(project))], { env }),
    ).toContain('refs/heads/main');
    const route = `${new URL(project.web_url).origin}/api/v4/projects/${encodeURIComponent(project.fullPath)}`;
    expect(
      JSON.parse(await mustRun('curl', ['-sS', '-H', `Private-Token: ${ROOT_TOKEN}`, route], { env })).id,
    ).toBe(project.id);
  });
});
