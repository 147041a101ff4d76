'use client';
import type { Given, SkipToken } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { RequestError } from '../errors/request-error.ts';
import { aim, type Aim } from './aim.ts';
import { useObserverGroup } from './observer-group.ts';
import { usePlace, type Place } from './provider.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';

export interface UseQueriesOptions<Args = unknown, Data = unknown, Selected = Data> extends Omit<
  UseQueryOptions<Data, Selected, Args>,
  'keepPreviousData' | 'onSuccess' | 'onError'
> {
  /** Called once for each answer that arrives while mounted. */
  onSuccess?(this: void, data: Data, args: Args): void;
  /** Called once for each request that fails, after its retries. */
  onError?(this: void, error: RequestError, args: Args): void;
}

export function aimAtEach(place: Place, query: Query, list: readonly unknown[], given?: UseQueriesOptions): Aim[] {
  return list.map((args) => {
    const options: UseQueryOptions | undefined = given && {
      ...given,
      onSuccess: (data) => given.onSuccess?.(data, args),
      onError: (error) => given.onError?.(error, args),
    };
    return aim(place, query, args, options);
  });
}

/** `useQuery` for each of a list of arguments. A change to the list leaves the items that stay in it alone. */
export function useQueries<Args, Data, Selected = Data>(
  query: Query<Args, Data>,
  list: readonly (Given<Args> | SkipToken)[],
  options?: UseQueriesOptions<Args, Data, Selected>,
): QueryResult<Data, Selected>[];
export function useQueries(query: Query, list: readonly unknown[], options?: UseQueriesOptions): unknown {
  const place = usePlace();
  return useObserverGroup(place.host, aimAtEach(place, query, list, options)).results;
}
