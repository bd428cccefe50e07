import createNextIntlPlugin from 'next-intl/plugin';

/**
 * GitLab puts a path of any depth in the middle of its URLs, where a route folder cannot have one.
 * @param {string} source What follows `<group or project>/-/` in the address bar.
 * @param {string} folder The route folder below `app/-/`.
 */
function nested(source, folder = source) {
  const destination = `/-/${folder}/:path+`;
  return [
    { source: `/groups/:path+/-/${source}`, destination },
    { source: `/:path+/-/${source}`, destination },
  ];
}

/** @type {import('next').NextConfig} */
const nextConfig = {
  poweredByHeader: false,
  devIndicators: false,
  images: { unoptimized: true },
  // `npm run typecheck` does this; a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
  // In development Next.js would print the arguments of server actions, passwords among them.
  logging: false,
  // Next.js would turn 127.0.0.1 into localhost, and then treat the rewrite in proxy.ts as external.
  skipProxyUrlNormalize: true,
  turbopack: { root: import.meta.dirname },
  // Above the limit of 1 MB, so that a body is refused as too large and not cut short.
  experimental: {
    proxyClientMaxBodySize: '2mb',
    // A page is loaded when it is first asked for, which keeps a start quick and an idle server small.
    preloadEntriesOnStart: false,
  },
  rewrites: async () => [
    ...nested('settings/repository'),
    ...nested('settings/general'),
    ...nested('settings/ci_cd'),
    ...nested('settings/packages_and_registries'),
    ...nested('usage_quotas'),
    ...nested('trash'),
    ...nested('container_registry/:id/tag', 'image_tag/:id'),
    ...nested('hooks', 'settings/hooks'),
    ...nested('deploy_tokens'),
    ...nested('deploy_tokens/:id', 'deploy_token/:id'),
    ...nested('deploy_tokens/:id/exposure', 'exposure/:id'),
    ...nested('seen_credentials/:id'),
    ...nested('audit_events'),
    ...nested('container_registry'),
    ...nested('container_registry/:id', 'image/:id'),
    ...nested('dependency_proxy'),
    ...nested('packages'),
    ...nested('packages/:id', 'package/:id'),
    ...nested('package_names'),
    ...nested('project_members', 'members'),
    ...nested('group_members', 'members'),
  ],
  redirects: async () => [
    { source: '/dashboard/projects', destination: '/', permanent: false },
    { source: '/admin', destination: '/admin/users', permanent: false },
  ],
  headers: async () => [
    {
      source: '/:path*',
      headers: [
        { key: 'X-Content-Type-Options', value: 'nosniff' },
        { key: 'X-Frame-Options', value: 'DENY' },
        { key: 'Referrer-Policy', value: 'same-origin' },
        { key: 'Permissions-Policy', value: 'camera=(), microphone=(), geolocation=()' },
      ],
    },
  ],
};

export default createNextIntlPlugin('./app/server/i18n.ts')(nextConfig);
