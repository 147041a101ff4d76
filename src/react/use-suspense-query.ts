'use client';
import type { Core } from '../client/core.ts';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { useCore } from './provider.ts';
import type { QueryResult, UseQueryOptions } from './query-observer.ts';
import { suspensionsOf } from './suspensions.ts';
import { useObserver, useResult } from './use-query.ts';

/** To keep the old data on screen when the arguments change, change them in a transition. */
export type UseSuspenseQueryOptions<Data = unknown, Selected = Data> = Omit<
  UseQueryOptions<Data, Selected>,
  'skip' | 'keepPreviousData'
>;

export type SuspenseQueryResult<Data, Selected = Data> = QueryResult<Data, Selected> & { data: Selected };

function nextChange({ sync }: Core, key: string): Promise<void> {
  return new Promise((resolve) => {
    const stop = sync.listen(key, () => {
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
  const observer = useObserver(query, args, options);
  const { core, target } = observer;
  const suspensions = suspensionsOf(core);
  if (suspensions.has(target.key)) observer.trustCache();
  const result = useResult(observer, options);

  // Reading `data` also has the component rendered again when the data is dropped.
  if (result.data !== undefined || observer.state().updatedAt !== undefined) return result;
  // The store lacks data that the client has when it has been taken back in time, which must send nothing.
  const isBehind = core.entries.get(target.key)?.updatedAt !== undefined;
  throw isBehind ? nextChange(core, target.key) : suspensions.suspend(target);
}

/** A function to call when an error boundary is reset, so that the queries that failed in it are sent again. */
export function useErrorReset(): () => void {
  return suspensionsOf(useCore()).forgetFailures;
}
