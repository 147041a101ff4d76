'use client';
import { useEffect, useRef, useSyncExternalStore } from 'react';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { useHost } from './provider.ts';
import { aim, QueryObserver, type QueryResult, type UseQueryOptions } from './query-observer.ts';

/** The parameters after the query. A hook that is told whether to `skip` may lack its arguments. */
export type HookArgs<Args, Options> =
  | ArgsThen<Args, [options?: Options]>
  | [args: NoInfer<Args> | undefined, options: Options & { skip: boolean }];

/** The component's observer for these arguments. Only a committed render replaces it or changes its options. */
export function useObserver(query: Query, args: unknown, options: UseQueryOptions | undefined): QueryObserver {
  const host = useHost();
  /* oxlint-disable react/refs -- the ref is a cache: a render that does not find its observer there makes one */
  const committed = useRef<QueryObserver>(undefined);
  const target = aim(host, query, args, options);
  const last = committed.current;
  const observer = last?.fits(host, target, options) ? last : new QueryObserver(host, target, options, last);
  useEffect(() => {
    (committed.current = observer).commit(target, options);
  });
  return observer;
  /* oxlint-enable react/refs */
}

export function useResult(observer: QueryObserver, options: UseQueryOptions | undefined): QueryResult<unknown> {
  const read = (isStatic?: boolean): QueryResult<unknown> => observer.track(observer.read(options, isStatic));
  return useSyncExternalStore(observer.subscribe, read, () => read(true));
}

/** The state of a query, which is fetched if it is stale. The component renders when a field that it read changes. */
export function useQuery<Args, Data, Selected = Data>(
  query: Query<Args, Data>,
  ...rest: HookArgs<Args, UseQueryOptions<Data, Selected>>
): QueryResult<Data, Selected>;
export function useQuery(query: Query, args?: unknown, options?: UseQueryOptions): QueryResult<unknown> {
  return useResult(useObserver(query, args, options), options);
}
