import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startDaemon } from './daemon';
import { mustRun } from './run-program';
import { scratchFolder } from './scratch';
import { CHECKOUT } from './server';

/** Runs deploy/nginx.conf with only its addresses and files changed, under a new self-signed certificate. */
export async function startNginx(port, upstreamPort) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const certificate = join(folder, 'fullchain.pem');
  const key = [
    '-newkey',
    'ec',
    '-pkeyopt',
    'ec_paramgen_curve:P-256',
    '-nodes',
    '-keyout',
    join(folder, 'privkey.pem'),
  ];
  await mustRun('openssl', [
    'req',
    '-x509',
    ...key,
    '-out',
    certificate,
    '-subj',
    '/CN=localhost',
    '-addext',
    'subjectAltName=DNS:localhost',
  ]);

  const site = readFileSync(join(CHECKOUT, 'deploy/nginx.conf'), 'utf8')
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replace('127.0.0.1:3000', `127.0.0.1:${upstreamPort}`)
    .replaceAll(/\/etc\/ssl\/gatepass|\/var\/log\/nginx/g, folder);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; pid ${folder}/pid; events {} http { access_log off; ${temporary.join(' ')}\n${site} }`,
  );
  return {
    certificate,
    stop: await startDaemon('nginx', ['-e', 'stderr', '-c', join(folder, 'nginx.conf')], port),
  };
}
