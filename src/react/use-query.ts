'use client';
import { useEffect, useRef, useSyncExternalStore } from 'react';
import type { Given, SkipToken, WithoutArgs } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { ErrorData } from '../errors/request-error.ts';
import { aim, type Aim } from './aim.ts';
import { usePlace } from './provider.ts';
import { QueryObserver } from './query-observer.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';

/** The parameters after the query, where `args` is optional if all its parts are. */
export type HookArgs<Args, Options> = object extends Args
  ? [args?: Given<Args> | SkipToken, options?: Options]
  : [args: Given<Args> | SkipToken, options?: Options];

/** The component's observer for these arguments. Only a committed render replaces it or changes its options. */
export function useObserver(query: Query, args: unknown, options: UseQueryOptions | undefined): [QueryObserver, Aim] {
  const place = usePlace();
  const { host } = place;
  /* oxlint-disable react/refs -- the ref is a cache: a render that does not find its observer there makes one */
  const committed = useRef<QueryObserver>(undefined);
  const aimed = aim(place, query, args, options);
  const last = committed.current;
  const observer = last?.fits(host, aimed) ? last : new QueryObserver(host, aimed, last);
  useEffect(() => {
    (committed.current = observer).commit(aimed);
  });
  return [observer, aimed];
  /* oxlint-enable react/refs */
}

export function useResult(observer: QueryObserver, aimed: Aim): QueryResult<unknown> {
  return useSyncExternalStore(
    observer.subscribe,
    () => observer.read(aimed),
    () => observer.read(aimed, true),
  );
}

/** The state of a query, which is fetched if it is stale. The component renders when a field that it read changes. */
export function useQuery<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: WithoutArgs<Args, Query<Args, Data, Failure>>,
): QueryResult<Data, Selected, Failure>;
/** A hook that is told whether to `skip` may lack its arguments. */
export function useQuery<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Data, Failure>,
  args: Given<Args> | undefined,
  options: UseQueryOptions<Data, Selected, Args, Failure> & { skip: boolean },
): QueryResult<Data, Selected, Failure>;
/** The state of a query, which is fetched if it is stale. The component renders when a field that it read changes. */
export function useQuery<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Data, Failure>,
  ...rest: HookArgs<Args, UseQueryOptions<Data, Selected, Args, Failure>>
): QueryResult<Data, Selected, Failure>;
export function useQuery(query: Query, args?: unknown, options?: UseQueryOptions): QueryResult<unknown> {
  return useResult(...useObserver(query, args, options));
}
