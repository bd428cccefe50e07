import { z } from 'zod';
import { browseImage, listImages, listVersions } from '@/core/images/browse';
import { imageName } from '@/core/images/names';
import { openImage } from '@/core/images/open';
import { getImageTag, pointTagAt } from '@/core/images/tags';
import { pageRequest, pageResponse, pagingParams } from '../paging';
import { integer, optional, text } from '../params';
import { projectRoutes, type ApiRoute } from '../route';

const listParams = pagingParams.extend({ search: optional(text) });

const TAG_PATH = '/registry/repositories/:repository_id/tags/:tag_name';
const tagParams = { repository_id: integer, tag_name: text };

export const imageRoutes: ApiRoute[] = [
  ...projectRoutes({
    method: 'GET',
    path: '/registry/repositories',
    action: 'image:browse',
    params: listParams,
    handle: async ({ caller, ref, params, request }) =>
      pageResponse(
        request,
        await listImages(caller, ref, { ...pageRequest(params), search: params.search }),
        ({ id, suffix, tagCount, size, pushedAt }) => ({
          id,
          name: suffix.slice(1),
          project_id: ref.id,
          tags_count: tagCount,
          size,
          pushed_at: pushedAt,
        }),
      ),
  }),
  ...projectRoutes({
    method: 'GET',
    path: '/registry/repositories/:repository_id/versions',
    action: 'image:browse',
    params: listParams.extend({ repository_id: integer }),
    handle: async ({ caller, ref, params, request }) => {
      const { page } = await listVersions(caller, ref, params.repository_id, {
        ...pageRequest(params),
        search: params.search,
      });
      return pageResponse(
        request,
        page,
        ({ digest, tags, tagCount, platforms, size, pushedAt, pusher, pulledAt }) => ({
          digest,
          tags,
          tags_count: tagCount,
          platforms,
          size,
          pushed_at: pushedAt,
          pushed_by: pusher,
          last_pulled_at: pulledAt,
        }),
      );
    },
  }),
  ...projectRoutes({
    method: 'GET',
    path: `${TAG_PATH}/history`,
    action: 'image:browse',
    params: pagingParams.extend(tagParams),
    handle: async ({ caller, ref, params, request }) => {
      const { moves } = await getImageTag(
        caller,
        ref,
        params.repository_id,
        params.tag_name,
        pageRequest(params),
      );
      return pageResponse(request, moves, ({ from, to, at, by, isPullable }) => ({
        from_digest: from,
        to_digest: to,
        changed_at: at,
        changed_by: by,
        pullable: isPullable,
      }));
    },
  }),
  ...projectRoutes({
    method: 'PUT',
    path: TAG_PATH,
    action: 'image:retag',
    params: z.object({ ...tagParams, digest: text }),
    handle: async ({ caller, ref, params }) => {
      const { namespace, image } = await browseImage(caller, ref, params.repository_id);
      const digest = params.digest.trim().toLowerCase();
      await pointTagAt(
        await openImage(caller, 'image:push', imageName(namespace.fullPath, image.suffix)),
        params.tag_name,
        digest,
      );
      return Response.json({ name: params.tag_name, digest });
    },
  }),
];
