import { z } from 'zod';
import type { Page, PageRequest } from '@/core/input/paging';
import { pageCount } from '@/core/input/page-count';
import { ownUrl } from '@/platform/config/mode';
import { integer, optional } from './params';

export const SECRET_PARAMS = ['private_token', 'access_token'] as const;

export const pagingParams = z.object({
  page: optional(integer.pipe(z.number().min(0).max(10_000_000))),
  per_page: optional(integer.pipe(z.number().min(1))),
});

export function pageRequest(params: z.output<typeof pagingParams>): PageRequest {
  return { page: params.page || 1, perPage: params.per_page };
}

/** The request's URL on the configured host, without any secret that it carried. */
export function publicUrlOf(request: Request): URL {
  const { pathname, search } = new URL(request.url);
  const url = new URL(ownUrl() + pathname + search);
  for (const name of SECRET_PARAMS) url.searchParams.delete(name);
  return url;
}

export function pageResponse<Item>(
  request: Request,
  page: Page<Item>,
  present: (item: Item) => object,
): Response {
  const last = pageCount(page);
  const prev = page.page > 1 && page.page <= last ? page.page - 1 : undefined;
  const next = page.page < last ? page.page + 1 : undefined;
  const links = Object.entries({ prev, next, first: 1, last }).flatMap(([relation, number]) => {
    if (number === undefined) return [];
    const url = publicUrlOf(request);
    url.searchParams.set('page', String(number));
    url.searchParams.set('per_page', String(page.perPage));
    return [`<${url.href}>; rel="${relation}"`];
  });
  return Response.json(page.items.map(present), {
    headers: {
      'X-Page': String(page.page),
      'X-Per-Page': String(page.perPage),
      'X-Next-Page': String(next ?? ''),
      'X-Prev-Page': String(prev ?? ''),
      'X-Total': String(page.total),
      'X-Total-Pages': String(last),
      Link: links.join(', '),
    },
  });
}
