'use client';
import { useMemo, useSyncExternalStore } from 'react';
import type { HttpOptions } from '../endpoint/http-options.ts';
import { failure } from '../errors/request-error.ts';
import { plans, type Direction, type InfiniteQuery, type Pages } from '../features/paging/index.ts';
import { isPending } from '../store/request-state.ts';
import type { QueryObserver, QueryResult, UseQueryOptions } from './query-observer.ts';
import { useObserver, type HookArgs } from './use-query.ts';

/** How each page is sent is up to its query. */
export type UseInfiniteQueryOptions<Page = unknown, Selected = Pages<Page>> = Omit<
  UseQueryOptions<Pages<Page>, Selected>,
  keyof HttpOptions | 'timeout'
>;

interface PageControls<Page> {
  /** Adds the page after the last, if there is one. Calls that overlap add one page. The promise may be ignored. */
  fetchNextPage(this: void): Promise<Pages<Page>>;
  fetchPreviousPage(this: void): Promise<Pages<Page>>;
  /** Fetches every loaded page again, in order. */
  refetch(this: void): Promise<Pages<Page>>;
}

export type InfiniteQueryResult<Page, Selected = Pages<Page>> = QueryResult<Pages<Page>, Selected> &
  PageControls<Page> & {
    hasNextPage: boolean;
    hasPreviousPage: boolean;
    isFetchingNextPage: boolean;
    isFetchingPreviousPage: boolean;
  };

function controlsOf(observer: QueryObserver): Omit<PageControls<unknown>, 'refetch'> {
  const fetcher = (direction: Direction) => (): Promise<Pages> =>
    observer.request((target) => observer.host.use(plans).fetchPage(target, direction));
  return { fetchNextPage: fetcher('next'), fetchPreviousPage: fetcher('previous') };
}

/** As `useQuery`, for a list that is declared with `infiniteQuery`, with the means to load more of it. */
export function useInfiniteQuery<Args, Page, Selected = Pages<Page>>(
  query: InfiniteQuery<Args, Page>,
  ...rest: HookArgs<Args, UseInfiniteQueryOptions<Page, Selected>>
): InfiniteQueryResult<Page, Selected>;
export function useInfiniteQuery(query: InfiniteQuery, args?: unknown, given?: object): unknown {
  const options = given as UseQueryOptions | undefined;
  const observer = useObserver(query, args, options);
  const controls = useMemo(() => controlsOf(observer), [observer]);
  if (!query.infinite) {
    throw failure(query.name, 'request', 'useInfiniteQuery takes a list. Declare one with infiniteQuery(query, …).');
  }

  function read(isStatic?: boolean): unknown {
    const state = observer.state(isStatic);
    const list = state.data as Pages | undefined;
    const isFetching = (direction: Direction): boolean =>
      isPending(state) && observer.host.use(plans).isFetching(observer.target.key, direction);
    const paging = {
      hasNextPage: !!list?.next,
      hasPreviousPage: !!list?.previous,
      isFetchingNextPage: isFetching('next'),
      isFetchingPreviousPage: isFetching('previous'),
    };
    return observer.track({ ...observer.read(options, isStatic), ...paging, ...controls });
  }
  return useSyncExternalStore(observer.subscribe, read, () => read(true));
}
