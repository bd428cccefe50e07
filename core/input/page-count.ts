import type { Page } from './paging';

/** Apart from the parser of page requests, which the browser would otherwise have to load for it. */
export function pageCount({ total, perPage }: Pick<Page<unknown>, 'total' | 'perPage'>): number {
  return Math.max(1, Math.ceil(total / perPage));
}
