import { getImageBlob } from '@/core/images/blobs';
import { deleteImageBlob, deleteManifest } from '@/core/images/delete';
import { getManifest, listReferrers, listTags } from '@/core/images/pull';
import { pushManifest } from '@/core/images/push-manifest';
import { bodyOf } from '../http/request-body';
import { imageRoute, isProbing } from './image-route';
import { blobResponse, emptyResponse, manifestResponse, referrersResponse, tagsResponse } from './responses';
import type { RegistryCall, RegistryRoute } from './route';

function purposeOf(call: RegistryCall): Parameters<typeof getManifest>[2] {
  if (call.context.env.incoming.method !== 'HEAD') return 'fetch';
  return isProbing(call) ? 'push' : 'check';
}

export const contentRoutes: RegistryRoute[] = [
  imageRoute('GET', 'manifests', 'image:pull', async (image, call) =>
    manifestResponse(call, await getManifest(image, call.reference, purposeOf(call))),
  ),
  imageRoute('GET', 'blobs', 'image:pull', async (image, call) =>
    blobResponse(call, await getImageBlob(image, call.reference)),
  ),
  imageRoute('GET', 'tags', 'image:pull', (image, call) =>
    tagsResponse(call, (cursor) => listTags(image, cursor)),
  ),

  imageRoute('GET', 'referrers', 'image:pull', (image, call) =>
    referrersResponse(call, (artifactType, cursor) =>
      listReferrers(image, call.reference, artifactType, cursor),
    ),
  ),

  imageRoute('PUT', 'manifests', 'image:push', async (image, { context, name, reference }) => {
    const { digest, subjectDigest } = await pushManifest(
      image,
      reference,
      bodyOf(context.env.incoming),
      context.req.header('content-type'),
    );
    return emptyResponse(201, {
      Location: `/v2/${name}/manifests/${digest}`,
      'Docker-Content-Digest': digest,
      ...(subjectDigest && { 'OCI-Subject': subjectDigest }),
    });
  }),

  imageRoute('DELETE', 'manifests', 'image:delete', (image, { reference }) =>
    deleteManifest(image, reference).then(() => emptyResponse(202)),
  ),
  imageRoute('DELETE', 'blobs', 'image:delete', (image, { reference }) =>
    deleteImageBlob(image, reference).then(() => emptyResponse(202)),
  ),
];
