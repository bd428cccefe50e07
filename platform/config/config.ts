import { isIP } from 'node:net';
import proxyAddr from 'proxy-addr';
import { z } from 'zod';
import { OperatorError } from '../errors';
import { processWide } from '../process-wide';
import { resolveDataDir } from './data-dir';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;

export interface Config {
  port: number;
  host: string;
  /** The public origin, without a trailing slash. */
  url: string;
  dataDir: string;
  databaseUrl: string | undefined;
  rootPassword: string | undefined;
  rootToken: string | undefined;
  trustedProxies: string[];
  /** Hosts, with or without a port, that users may point Gatepass at although they are not public. */
  outboundAllow: string[];
  smtpUrl: string | undefined;
  mailFrom: string | undefined;
  activityDays: number;
  authFailureLimit: number;
  maxPushBytes: number;
  maxBlobBytes: number;
  /** The origin of the registry behind the dependency proxy. */
  proxyUpstream: string;
  logLevel: (typeof LOG_LEVELS)[number];
}

function wholeNumber(min: number, max: number): z.ZodType<number, string> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(min, error).max(max, error));
}

function isOrigin(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && ['http:', 'https:'].includes(url.protocol) && url.href === `${url.origin}/`;
}

function areAddressRanges(ranges: string[]): boolean {
  try {
    proxyAddr.compile(ranges);
    return true;
  } catch {
    return false;
  }
}

// No message repeats the value: several of these settings hold secrets.
const settingsSchema = z.object({
  GATEPASS_PORT: wholeNumber(1, 65535).default(3000),
  GATEPASS_HOST: z
    .string()
    .transform((host) => host.replace(/^\[(.*)\]$/, '$1'))
    .refine(
      (host) => isIP(host) !== 0 || /^[a-z0-9.-]+$/i.test(host),
      'must be an address or host name without a port, such as 127.0.0.1 or 0.0.0.0',
    )
    .default('127.0.0.1'),
  GATEPASS_URL: z
    .string()
    .refine(isOrigin, 'must be an http or https URL without a path, such as https://gatepass.example.com')
    .transform((url) => new URL(url).origin)
    .optional(),
  GATEPASS_DATA_DIR: z.string().optional(),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//i, 'must look like postgresql://user:password@host:5432/database')
    .optional(),
  GATEPASS_ROOT_PASSWORD: z
    .string()
    .regex(/^.{8,128}$/s, 'must have 8 to 128 characters')
    .optional(),
  GATEPASS_ROOT_TOKEN: z
    .string()
    .regex(/^.{20,1024}$/, 'must be one line of 20 to 1024 characters')
    .optional(),
  GATEPASS_TRUSTED_PROXIES: z
    .string()
    .transform((list) => list.split(/[\s,]+/).filter(Boolean))
    .refine(areAddressRanges, 'must list addresses or ranges, such as 127.0.0.1,10.0.0.0/8')
    .default([]),
  GATEPASS_OUTBOUND_ALLOW: z
    .string()
    .transform((list) =>
      list
        .toLowerCase()
        .split(/[\s,]+/)
        .filter(Boolean),
    )
    .refine(
      (hosts) => hosts.every((host) => /^[\w.:[\]-]+$/.test(host)),
      'must list hosts, such as git.internal,10.0.0.5:8080',
    )
    .default([]),
  GATEPASS_SMTP_URL: z
    .string()
    .refine(
      (url) => /^smtps?:\/\/./.test(url) && URL.canParse(url),
      'must look like smtp://user:password@host:587',
    )
    .optional(),
  GATEPASS_MAIL_FROM: z
    .string()
    .regex(/^.+@.+$/, 'must be an email address')
    .optional(),
  GATEPASS_ACTIVITY_DAYS: wholeNumber(1, 3650).default(90),
  GATEPASS_AUTH_FAILURE_LIMIT: wholeNumber(1, 1_000_000).default(30),
  GATEPASS_MAX_PUSH_MB: wholeNumber(1, 1_000_000).default(5120),
  GATEPASS_MAX_BLOB_MB: wholeNumber(1, 1_000_000).default(20_480),
  GATEPASS_DEPENDENCY_PROXY_UPSTREAM: z
    .string()
    .transform((url) => url.replace(/\/v2\/?$/, ''))
    .refine(isOrigin, 'must be an http or https URL without a path, such as https://mirror.example.com')
    .transform((url) => new URL(url).origin)
    .default('https://registry-1.docker.io'),
  GATEPASS_LOG_LEVEL: z
    .string()
    .toLowerCase()
    .pipe(z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(', ')}`))
    .default('info'),
});

export function parseConfig(env: Record<string, string | undefined>): Config {
  // An empty setting counts as unset, as Compose files and systemd units tend to leave them.
  const given = Object.keys(settingsSchema.shape).map((name) => [name, env[name]?.trim() || undefined]);
  const parsed = settingsSchema.safeParse(Object.fromEntries(given));
  if (!parsed.success) {
    const problems = parsed.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}`);
    throw new OperatorError(`${problems.join('; ')}.`);
  }
  const settings = parsed.data;
  return {
    port: settings.GATEPASS_PORT,
    host: settings.GATEPASS_HOST,
    url: settings.GATEPASS_URL ?? new URL(`http://localhost:${settings.GATEPASS_PORT}`).origin,
    dataDir: resolveDataDir(settings.GATEPASS_DATA_DIR, env),
    databaseUrl: settings.DATABASE_URL,
    rootPassword: settings.GATEPASS_ROOT_PASSWORD,
    rootToken: settings.GATEPASS_ROOT_TOKEN,
    trustedProxies: settings.GATEPASS_TRUSTED_PROXIES,
    outboundAllow: settings.GATEPASS_OUTBOUND_ALLOW,
    smtpUrl: settings.GATEPASS_SMTP_URL,
    mailFrom: settings.GATEPASS_MAIL_FROM,
    activityDays: settings.GATEPASS_ACTIVITY_DAYS,
    authFailureLimit: settings.GATEPASS_AUTH_FAILURE_LIMIT,
    maxPushBytes: settings.GATEPASS_MAX_PUSH_MB * 1024 * 1024,
    maxBlobBytes: settings.GATEPASS_MAX_BLOB_MB * 1024 * 1024,
    proxyUpstream: settings.GATEPASS_DEPENDENCY_PROXY_UPSTREAM,
    logLevel: settings.GATEPASS_LOG_LEVEL,
  };
}

export function config(): Config {
  return processWide('config', () => parseConfig(process.env));
}
