import { z } from 'zod';
import { validate } from './validate';

export const DEFAULT_PER_PAGE = 20;
export const MAX_PER_PAGE = 100;
const COUNTED_AHEAD = 1000;
const MAX_PAGE = 10_000_000;

export interface PageRequest {
  page?: number;
  perPage?: number;
}

export interface Page<Item> {
  items: Item[];
  page: number;
  perPage: number;
  total: number;
  /** Counting stopped at `total`, and there are more. */
  isOpenEnded?: boolean;
}

const pageRequestSchema = z.object({
  page: z.int().min(1).max(MAX_PAGE).default(1),
  perPage: z.int().min(1).default(DEFAULT_PER_PAGE),
});

export async function paginate<Item>(
  request: PageRequest,
  count: () => Promise<number>,
  find: (window: { skip: number; take: number }) => Promise<Item[]>,
): Promise<Page<Item>> {
  const { page, perPage: wanted } = validate(pageRequestSchema, request);
  const perPage = Math.min(wanted, MAX_PER_PAGE);
  const [total, items] = await Promise.all([count(), find({ skip: (page - 1) * perPage, take: perPage })]);
  return { items, page, perPage, total };
}

/** For a list that is costly to count. It is counted up to the next thousand beyond the page. */
export async function paginateOpenEnded<Item>(
  request: PageRequest,
  count: (atMost: number) => Promise<number>,
  find: (window: { skip: number; take: number }) => Promise<Item[]>,
): Promise<Page<Item>> {
  const { page, perPage } = validate(pageRequestSchema, request);
  const most = (Math.floor((page * Math.min(perPage, MAX_PER_PAGE)) / COUNTED_AHEAD) + 1) * COUNTED_AHEAD;
  const found = await paginate(request, () => count(most + 1), find);
  return { ...found, total: Math.min(found.total, most), isOpenEnded: found.total > most };
}

export function mapPage<From, To>(page: Page<From>, map: (item: From) => To): Page<To> {
  return { ...page, items: page.items.map(map) };
}
