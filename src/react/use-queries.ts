'use client';
import type { Given, SkipToken } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { Thrown } from '../errors/declared.ts';
import type { ErrorData } from '../errors/request-error.ts';
import { aim, type Aim } from './aim.ts';
import { useObserverGroup } from './observer-group.ts';
import { usePlace, type Place } from './provider.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';

export interface UseQueriesOptions<
  Args = unknown,
  Data = unknown,
  Selected = Data,
  Failure extends ErrorData = ErrorData,
> extends Omit<UseQueryOptions<Data, Selected, Args, Failure>, 'keepPreviousData' | 'onSuccess' | 'onError'> {
  /** Called once for each answer that arrives while mounted. */
  onSuccess?(this: void, data: Data, args: Args): void;
  /** Called once for each request that fails, after its retries. */
  onError?(this: void, error: Thrown<Failure>, args: Args): void;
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
export function useQueries<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Data, Failure>,
  list: readonly (Given<Args> | SkipToken)[],
  options?: UseQueriesOptions<Args, Data, Selected, Failure>,
): QueryResult<Data, Selected, Failure>[];
export function useQueries(query: Query, list: readonly unknown[], options?: UseQueriesOptions): unknown {
  const place = usePlace();
  return useObserverGroup(place.host, aimAtEach(place, query, list, options)).results;
}
