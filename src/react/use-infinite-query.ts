'use client';
import { useMemo, useSyncExternalStore } from 'react';
import { attemptCall, ignorable } from '../client/create-core.ts';
import { failure } from '../errors/request-error.ts';
import type { HttpOptions } from '../endpoint/http-options.ts';
import type { InfiniteQuery } from '../paging/infinite-query.ts';
import type { Direction, Pages } from '../paging/pages.ts';
import { fetchPage, planOf } from '../paging/plan.ts';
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

function controlsOf(observer: QueryObserver): PageControls<unknown> {
  const { core } = observer;
  const fetcher = (direction: Direction) => (): Promise<Pages> =>
    ignorable(attemptCall(observer.target.endpoint, () => fetchPage(core, observer.target, direction)));
  return {
    fetchNextPage: fetcher('next'),
    fetchPreviousPage: fetcher('previous'),
    refetch() {
      const plan = planOf(core.entries.get(observer.target.key));
      if (plan) plan.keepsPages = false;
      return observer.refetch() as Promise<Pages>;
    },
  };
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
    const plan = isPending(state) ? planOf(observer.core.entries.get(observer.target.key)) : undefined;
    const paging = {
      hasNextPage: !!list?.next,
      hasPreviousPage: !!list?.previous,
      isFetchingNextPage: !!plan?.directions.has('next'),
      isFetchingPreviousPage: !!plan?.directions.has('previous'),
    };
    return observer.track({ ...observer.read(options, isStatic), ...paging, ...controls });
  }
  return useSyncExternalStore(observer.subscribe, read, () => read(true));
}
