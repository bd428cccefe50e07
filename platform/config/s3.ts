import { z } from 'zod';
import { origin, requireTogether, wholeNumber } from './setting-kinds';

export const s3Schema = z.object({
  GATEPASS_S3_BUCKET: z
    .string()
    .regex(/^[\w.-]{3,255}$/, "must be a bucket's name alone, such as gatepass-blobs")
    .optional(),
  GATEPASS_S3_PREFIX: z
    .string()
    .regex(/^[\w./-]{1,255}$/, 'must be a folder of letters, digits, ".", "_", "-" and "/"')
    .transform((prefix) =>
      prefix
        .split('/')
        .flatMap((part) => (part ? `${part}/` : []))
        .join(''),
    )
    .optional(),
  GATEPASS_S3_ENDPOINT: origin('https://s3.example.com').optional(),
  GATEPASS_S3_REGION: z
    .string()
    .regex(/^[\w-]+$/, 'must be a region, such as eu-central-1')
    .optional(),
  GATEPASS_S3_TIMEOUT_SECONDS: wholeNumber(1, 600).optional(),
  GATEPASS_S3_REDIRECT_MB: wholeNumber(1, 1_000_000).optional(),
});

export interface S3Settings {
  bucket: string;
  /** Empty, or ending in a slash. */
  prefix: string;
  endpoint: string | undefined;
  region: string;
  /** After this much silence, the bucket has as long again to show that it is alive. */
  timeoutMs: number;
  /** A download of this size or more is redirected to the bucket. */
  redirectFromBytes?: number;
}

export function s3Of(
  settings: z.output<typeof s3Schema>,
  defaultRegion: string | undefined,
): S3Settings | undefined {
  requireTogether(settings, 'GATEPASS_S3_', ['GATEPASS_S3_BUCKET']);
  if (!settings.GATEPASS_S3_BUCKET) return undefined;
  return {
    bucket: settings.GATEPASS_S3_BUCKET,
    prefix: settings.GATEPASS_S3_PREFIX ?? '',
    endpoint: settings.GATEPASS_S3_ENDPOINT,
    region: settings.GATEPASS_S3_REGION ?? (defaultRegion || 'us-east-1'),
    timeoutMs: (settings.GATEPASS_S3_TIMEOUT_SECONDS ?? 5) * 1000,
    redirectFromBytes: settings.GATEPASS_S3_REDIRECT_MB && settings.GATEPASS_S3_REDIRECT_MB * 1024 ** 2,
  };
}
