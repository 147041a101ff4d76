'use client';
import { useMemo, useSyncExternalStore } from 'react';
import type { Given, WithoutArgs } from '../endpoint/args.ts';
import type { HttpOptions } from '../endpoint/http-options.ts';
import { type ErrorData, failure } from '../errors/request-error.ts';
import { plans, type Direction, type InfiniteQuery, type Pages } from '../features/paging/index.ts';
import { isPending } from '../store/request-state.ts';
import type { QueryObserver } from './query-observer.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';
import { useObserver, type HookArgs } from './use-query.ts';

/** How each page is sent is up to its query. */
export type UseInfiniteQueryOptions<
  Page = unknown,
  Selected = Pages<Page>,
  Args = unknown,
  Failure extends ErrorData = ErrorData,
> = Omit<UseQueryOptions<Pages<Page>, Selected, Args, Failure>, keyof HttpOptions | 'timeout'>;

interface PageControls<Page> {
  /** Adds the page after the last, if there is one. Calls that overlap add one page. The promise may be ignored. */
  fetchNextPage(this: void): Promise<Pages<Page>>;
  fetchPreviousPage(this: void): Promise<Pages<Page>>;
  /** Fetches every loaded page again, in order. */
  refetch(this: void): Promise<Pages<Page>>;
}

export type InfiniteQueryResult<Page, Selected = Pages<Page>, Failure extends ErrorData = ErrorData> = QueryResult<
  Pages<Page>,
  Selected,
  Failure
> &
  PageControls<Page> & {
    hasNextPage: boolean;
    hasPreviousPage: boolean;
    isFetchingNextPage: boolean;
    isFetchingPreviousPage: boolean;
    /** Whether `error` is that of `fetchNextPage`. The pages that are loaded stay. */
    isFetchNextPageError: boolean;
    isFetchPreviousPageError: boolean;
  };

function controlsOf(observer: QueryObserver): Omit<PageControls<unknown>, 'refetch'> {
  const fetcher = (direction: Direction) => (): Promise<Pages> =>
    observer.request((target) => observer.host.use(plans).fetchPage(target, direction));
  return { fetchNextPage: fetcher('next'), fetchPreviousPage: fetcher('previous') };
}

/** As `useQuery`, for a list that is declared with `infiniteQuery`, with the means to load more of it. */
export function useInfiniteQuery<Args, Page, Selected = Pages<Page>, Failure extends ErrorData = ErrorData>(
  query: WithoutArgs<Args, InfiniteQuery<Args, Page, Failure>>,
): InfiniteQueryResult<Page, Selected, Failure>;
/** A hook that is told whether to `skip` may lack its arguments. */
export function useInfiniteQuery<Args, Page, Selected = Pages<Page>, Failure extends ErrorData = ErrorData>(
  query: InfiniteQuery<Args, Page, Failure>,
  args: Given<Args> | undefined,
  options: UseInfiniteQueryOptions<Page, Selected, Args, Failure> & { skip: boolean },
): InfiniteQueryResult<Page, Selected, Failure>;
/** As `useQuery`, for a list that is declared with `infiniteQuery`, with the means to load more of it. */
export function useInfiniteQuery<Args, Page, Selected = Pages<Page>, Failure extends ErrorData = ErrorData>(
  query: InfiniteQuery<Args, Page, Failure>,
  ...rest: HookArgs<Args, UseInfiniteQueryOptions<Page, Selected, Args, Failure>>
): InfiniteQueryResult<Page, Selected, Failure>;
export function useInfiniteQuery(query: InfiniteQuery, args?: unknown, given?: object): unknown {
  const [observer, aimed] = useObserver(query, args, given);
  const controls = useMemo(() => controlsOf(observer), [observer]);
  if (!query.infinite) {
    throw failure(query.name, 'request', 'useInfiniteQuery takes a list. Declare one with infiniteQuery(query, …).');
  }

  function read(isStatic?: boolean): unknown {
    const state = observer.look(aimed, isStatic).state;
    const list = state.data as Pages | undefined;
    const isFetching = (direction: Direction): boolean =>
      isPending(state) && observer.host.use(plans).isFetching(observer.target.key, direction);
    const hasFailed = (direction: Direction): boolean =>
      !!state.error && !isPending(state) && observer.host.use(plans).hasFailed(observer.target.key, direction);
    const paging = {
      hasNextPage: !!list?.next,
      hasPreviousPage: !!list?.previous,
      isFetchingNextPage: isFetching('next'),
      isFetchingPreviousPage: isFetching('previous'),
      isFetchNextPageError: hasFailed('next'),
      isFetchPreviousPageError: hasFailed('previous'),
    };
    return observer.read(aimed, isStatic, { ...paging, ...controls });
  }
  return useSyncExternalStore(observer.subscribe, read, () => read(true));
}
