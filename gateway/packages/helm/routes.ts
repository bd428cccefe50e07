import semver from 'semver';
import { stringify } from 'yaml';
import { MEGABYTE } from '@/core/input/size-limit';
import { findVersions, requireVersion, type VersionWithFiles } from '@/core/packages/find';
import { publish } from '@/core/packages/publish';
import { readRoute, writeRoute, type PackageFormat } from '../shared/format';
import { withFormUpload } from '../shared/multipart';
import { download, published } from '../shared/responses';
import { readChart, requireHelmName, type Chart } from './chart';

// A channel is the key of a chart's file, so one version can be in several.

const MAX_BYTES = 5 * MEGABYTE;

function indexOf(versions: VersionWithFiles[], base: string): string {
  const entries = new Map<string, object[]>();
  for (const { name, files } of versions.toSorted((a, b) => semver.rcompare(a.version, b.version))) {
    const [{ metadata, createdAt, sha256, name: fileName }] = files;
    if (!entries.has(name)) entries.set(name, []);
    entries.get(name)?.push({
      ...(metadata as Chart),
      created: createdAt.toISOString(),
      digest: sha256,
      urls: [`charts/${fileName}`],
    });
  }
  const index = {
    apiVersion: 'v1',
    entries: Object.fromEntries(entries),
    generated: new Date().toISOString(),
    serverInfo: { contextPath: new URL(base).pathname },
  };
  // helm reads YAML 1.1, in which even a key such as "on" needs quotes.
  return (
    stringify(index, {
      version: '1.1',
      defaultStringType: 'QUOTE_DOUBLE',
      defaultKeyType: 'PLAIN',
      doubleQuotedAsJSON: true,
      lineWidth: 0,
    })
      // JSON leaves these as they are, and YAML forbids them or takes them for line breaks.
      .replace(
        /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
        (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
      )
  );
}

export const helm: PackageFormat = {
  type: 'helm',
  levels: ['project'],
  routes: [
    readRoute(/^(?<channel>[^/]+)\/index\.yaml$/, async (source, { params, base }) => {
      const versions = await findVersions(source, 'helm', { file: { key: params.channel } });
      return new Response(indexOf(versions, base), {
        headers: { 'Content-Type': 'text/yaml; charset=utf-8' },
      });
    }),

    readRoute(/^(?<channel>[^/]+)\/charts\/(?<file>[^/]+)$/, async (source, { params, context }) =>
      download(
        context,
        await requireVersion(source, 'helm', { file: { key: params.channel, name: params.file } }),
      ),
    ),

    writeRoute(
      'POST',
      /^api\/(?<channel>[^/]+)\/charts$/,
      'package:publish',
      async (target, { params, context }) => {
        const key = requireHelmName('channel', params.channel);
        await withFormUpload(
          context.env.incoming,
          { field: 'chart', maxBytes: MAX_BYTES },
          async ({ upload }) => {
            const chart = await readChart(upload);
            const { name, version } = chart;
            const file = { name: `${name}-${version}.tgz`, key, metadata: chart };
            await publish(target, upload, { type: 'helm', name, version, file, ifFileExists: 'add' });
          },
        );
        return published();
      },
    ),
  ],
};
