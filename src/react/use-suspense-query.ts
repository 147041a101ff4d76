'use client';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { failure } from '../errors/request-error.ts';
import type { Host } from '../features/feature.ts';
import { useHost } from './provider.ts';
import type { QueryResult, UseQueryOptions } from './query-observer.ts';
import { suspensionsFeature } from './suspensions.ts';
import { useObserver, useResult } from './use-query.ts';

/** To keep the old data on screen when the arguments change, change them in a transition. */
export type UseSuspenseQueryOptions<Data = unknown, Selected = Data> = Omit<
  UseQueryOptions<Data, Selected>,
  'skip' | 'keepPreviousData'
>;

export type SuspenseQueryResult<Data, Selected = Data> = QueryResult<Data, Selected> & { data: Selected };

function nextChange({ store }: Host, key: string): Promise<void> {
  return new Promise((resolve) => {
    const stop = store.listen(key, () => {
      stop();
      resolve();
    });
  });
}

/** As `useQuery`, but it suspends until there is data, and throws a failure to an error boundary if there is none. */
export function useSuspenseQuery<Args, Data, Selected = Data>(
  query: Query<Args, Data>,
  ...rest: ArgsThen<Args, [options?: UseSuspenseQueryOptions<Data, Selected>]>
): SuspenseQueryResult<Data, Selected>;
export function useSuspenseQuery(query: Query, args?: unknown, options?: UseQueryOptions): QueryResult<unknown> {
  if (options?.skip) throw failure(query.name, 'request', 'useSuspenseQuery cannot be skipped. Use useQuery.');
  const observer = useObserver(query, args, options);
  const { host, target } = observer;
  const suspensions = host.use(suspensionsFeature);
  if (suspensions.has(target.key)) observer.trustCache();
  const result = useResult(observer, options);

  // Reading `data` also has the component rendered again when the data is dropped.
  if (result.data !== undefined || observer.state().updatedAt !== undefined) return result;
  // The store lacks data that the client has when it has been taken back in time, which must send nothing.
  const isBehind = host.cache.get(target.key)?.updatedAt !== undefined;
  throw isBehind ? nextChange(host, target.key) : suspensions.suspend(target);
}

/** A function to call when an error boundary is reset, so that the queries that failed in it are sent again. */
export function useErrorReset(): () => void {
  return useHost().use(suspensionsFeature).forgetFailures;
}
