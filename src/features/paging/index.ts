export { infiniteQuery, type InfiniteQuery } from './infinite-query.ts';
export { parseLinks } from './links.ts';
export type { Direction, Pages, PagingOptions } from './pages.ts';
export { plans } from './plans.ts';
