import { rejected } from '@/core/errors';
import { MEGABYTE } from '@/core/input/size-limit';
import { packageDocument } from '@/core/packages/documents';
import { findVersions, requireVersion } from '@/core/packages/find';
import { publish } from '@/core/packages/publish';
import { readRoute, writeRoute, type PackageFormat } from '../shared/format';
import { withFormUpload } from '../shared/multipart';
import { download, published, sendDocument } from '../shared/responses';
import { readChart, requireHelmName } from './chart';
import { indexDocument } from './index-document';

// A channel is the key of a chart's file, so one version can be in several.

const MAX_BYTES = 5 * MEGABYTE;

export const helm: PackageFormat = {
  type: 'helm',
  levels: ['project'],
  routes: [
    readRoute(/^(?<channel>[^/]+)\/index\.yaml$/, async (source, { params: { channel }, base, context }) => {
      const document = await packageDocument(source, { type: 'helm' }, `${base} ${channel}`, async (within) =>
        indexDocument(await findVersions(within, 'helm', { file: { key: channel } }), base),
      );
      return sendDocument(context, 'text/yaml; charset=utf-8', document);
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
            // "app" 1.0.0-2.0.0 and "app-1.0.0" 2.0.0 would have one URL.
            const [namesake] = await findVersions(target, 'helm', { file: { key, name: file.name } });
            if (namesake && namesake.name !== name)
              throw rejected('duplicate', `${file.name} already exists, as a version of ${namesake.name}.`);
            await publish(target, upload, { type: 'helm', name, version, file, ifFileExists: 'add' });
          },
        );
        return published();
      },
    ),
  ],
};
