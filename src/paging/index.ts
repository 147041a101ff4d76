export { infiniteQuery, type InfiniteQuery } from './infinite-query.ts';
export { parseLinks } from './links.ts';
export type { Pages, PagingOptions } from './pages.ts';
