import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startDaemon } from './daemon';
import { mustRun } from './run-program';
import { scratchFolder } from './scratch';
import { CHECKOUT } from './server';

function siteFor(folder, listening, upstreamPorts) {
  return readFileSync(join(CHECKOUT, 'deploy/nginx.conf'), 'utf8')
    .replace('listen 443 ssl', `listen 127.0.0.1:${listening}`)
    .replace('server 127.0.0.1:3000;', upstreamPorts.map((port) => `server 127.0.0.1:${port};`).join(' '))
    .replaceAll(/\/etc\/ssl\/gatepass|\/var\/log\/nginx/g, folder);
}

export function runNginx(folder, site, port, main = '') {
  chmodSync(folder, 0o755);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; pid ${folder}/pid; ${main} events {} http { access_log off; ${temporary.join(' ')}\n${site} }`,
  );
  return startDaemon('nginx', ['-e', 'stderr', '-c', join(folder, 'nginx.conf')], port);
}

/** Runs deploy/nginx.conf with only its addresses and files changed, under a new self-signed certificate. */
export async function startNginx(port, upstreamPort) {
  const folder = scratchFolder();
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

  const site = siteFor(folder, `${port} ssl`, [upstreamPort]);
  return { certificate, stop: await runNginx(folder, site, port) };
}

/** The same file without TLS, and with a line for each node. Returns the function that stops it. */
export function startBalancer(port, nodes) {
  const folder = scratchFolder();
  const site = siteFor(
    folder,
    port,
    nodes.map((node) => node.port),
  );
  return runNginx(folder, site.replace(/^\s*ssl_.*$/gm, ''), port);
}
