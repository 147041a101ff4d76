'use client';
import type { ArgsThen, Given, WithoutArgs } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { Target } from '../endpoint/target.ts';
import { isThenable } from '../errors/reporter.ts';
import { type ErrorData, failure } from '../errors/request-error.ts';
import type { Host } from '../features/feature.ts';
import { onNextServer } from '../platform/host.ts';
import { aim, type Aim } from './aim.ts';
import { useObserverGroup } from './observer-group.ts';
import { useHost, usePlace } from './provider.ts';
import type { QueryObserver } from './query-observer.ts';
import type { QueryResult, SuspenseQueryResult, UseQueryOptions } from './query-result.ts';
import { suspensionsFeature } from './suspensions.ts';
import { aimAtEach, type UseQueriesOptions } from './use-queries.ts';
import { useObserver, useResult } from './use-query.ts';

type NotForSuspense = 'skip' | 'keepPreviousData' | 'placeholderData';

/** To keep the old data on screen when the arguments change, change them in a transition. */
export type UseSuspenseQueryOptions<
  Data = unknown,
  Selected = Data,
  Args = unknown,
  Failure extends ErrorData = ErrorData,
> = Omit<UseQueryOptions<Data, Selected, Args, Failure>, NotForSuspense>;

/** One query of `useSuspenseQueries`, with its arguments and options. */
type Wanted<Each> =
  Each extends Query<infer Args, infer Data>
    ? (object extends Args ? { args?: Args } : { args: Args }) &
        Omit<UseSuspenseQueryOptions<Data, Data, Args>, 'select'>
    : never;

type ResultFor<Each> =
  Each extends Query<unknown, infer Data, infer Failure> ? SuspenseQueryResult<Data, Data, Failure> : never;

function nextChange({ store }: Host, key: string): Promise<void> {
  return new Promise((resolve) => {
    const stop = store.listen(key, () => {
      stop();
      resolve();
    });
  });
}

function prepare(observer: QueryObserver): void {
  const { host, target, options } = observer;
  if (options?.skip) {
    throw failure(target.endpoint.name, 'request', 'useSuspenseQuery cannot be skipped. Use useQuery.');
  }
  // The answer that a render has just waited for must not be fetched again by its mount.
  observer.suspend(host.use(suspensionsFeature).has(target.key));
}

/** Makes a server leave the nearest Suspense boundary to the browser. Next.js knows this digest, and reports no error. */
function leaveToBrowser({ endpoint }: Target): Error {
  const reason = `${endpoint.name} was not prefetched, so the browser renders it`;
  return Object.assign(new Error(`${reason}.`), { digest: 'BAILOUT_TO_CLIENT_SIDE_RENDERING', reason });
}

/** The promise or the error that the render must throw, unless there is data. This starts the request. */
function obstacleTo(observer: QueryObserver, aimed: Aim, result: QueryResult<unknown>): unknown {
  const { host, wasStatic } = observer;
  const { target, handover } = aimed;
  // Reading `data` also has the component rendered again when the data is dropped.
  if (result.data !== undefined || observer.look(aimed, wasStatic).state.updatedAt !== undefined) return undefined;
  const streamed = handover?.awaited(target);
  if (streamed) return streamed;
  // Here the client may be shared by all users. It has none of their cookies, and its answer would not reach the browser.
  if (wasStatic && (handover || onNextServer())) return leaveToBrowser(target);
  // The store lacks data that the client has when it has been taken back in time, which must send nothing.
  const isBehind = host.cache.get(target.key)?.updatedAt !== undefined;
  return isBehind ? nextChange(host, target.key) : host.use(suspensionsFeature).suspend(target);
}

/** As `useQuery`, but it suspends until there is data, and throws a failure to an error boundary if there is none. */
export function useSuspenseQuery<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: WithoutArgs<Args, Query<Args, Data, Failure>>,
): SuspenseQueryResult<Data, Selected, Failure>;
/** As `useQuery`, but it suspends until there is data, and throws a failure to an error boundary if there is none. */
export function useSuspenseQuery<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Data, Failure>,
  ...rest: ArgsThen<Args, [options?: UseSuspenseQueryOptions<Data, Selected, Args, Failure>]>
): SuspenseQueryResult<Data, Selected, Failure>;
export function useSuspenseQuery(query: Query, args?: unknown, options?: UseQueryOptions): QueryResult<unknown> {
  const [observer, aimed] = useObserver(query, args, options);
  prepare(observer);
  const result = useResult(observer, aimed);
  const obstacle = obstacleTo(observer, aimed, result);
  if (obstacle) throw obstacle;
  return result;
}

/** Starts several queries at once, and suspends until all have data: `[{ query: getUser, args }, { query: getPosts }]`. */
export function useSuspenseQueries<Queries extends readonly Query[]>(
  wanted: readonly [...{ [Index in keyof Queries]: { query: Queries[Index] } & Wanted<Queries[Index]> }],
): { -readonly [Index in keyof Queries]: ResultFor<Queries[Index]> };
/** The same for one query and a list of arguments, as `useQueries` takes. */
export function useSuspenseQueries<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Data, Failure>,
  list: readonly Given<Args>[],
  options?: Omit<UseQueriesOptions<Args, Data, Selected>, NotForSuspense>,
): SuspenseQueryResult<Data, Selected, Failure>[];
export function useSuspenseQueries(
  first: Query | readonly { query: Query; args?: unknown }[],
  list: readonly unknown[] = [],
  options?: UseQueriesOptions,
): unknown {
  const place = usePlace();
  const aims =
    'kind' in first
      ? aimAtEach(place, first, list, options)
      : first.map(({ query, args, ...own }) => aim(place, query, args, own));
  const { observers, results } = useObserverGroup(place.host, aims, prepare);

  const obstacles = observers
    .map((observer, index) => obstacleTo(observer, aims[index]!, results[index]!))
    .filter(Boolean);
  if (obstacles.length === 0) return results;
  // React renders again when any request ends, so a failure is shown without waiting for the others.
  throw obstacles.find((obstacle) => !isThenable(obstacle)) ?? Promise.race(obstacles);
}

/** A function to call when an error boundary is reset, so that the queries that failed in it are sent again. */
export function useErrorReset(): () => void {
  return useHost().use(suspensionsFeature).forgetFailures;
}
