'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import { skipToken, type ArgsThen } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import type { Host } from '../features/feature.ts';
import { aim } from './aim.ts';
import { useHost } from './provider.ts';
import { QueryObserver } from './query-observer.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';
import { Tracker } from './tracker.ts';

export type UseLazyQueryOptions<Data = unknown, Selected = Data, Args = unknown> = Omit<
  UseQueryOptions<Data, Selected, Args>,
  'skip'
>;

interface LazyControls<Args, Data> {
  /** Gives the data, from the cache if it is fresh, and has the hook follow these arguments. The promise may be ignored. */
  fetch(this: void, ...call: ArgsThen<Args>): Promise<Data>;
  /** Goes back to `idle`, and follows nothing. */
  reset(this: void): void;
}

export type LazyQueryResult<Args, Data, Selected = Data> = QueryResult<Data, Selected> &
  LazyControls<Args, Data> & {
    /** Those of the latest `fetch`. */
    args: Args | undefined;
  };

/** One component's calls of a query. It changes entries within `fetch`, so it hears an answer that beats the next render. */
function observeLazily(host: Host, query: Query, firstOptions: UseQueryOptions | undefined) {
  const tracker = new Tracker<QueryResult<unknown>>();
  let options = firstOptions;
  let args: unknown = skipToken;
  let observer = new QueryObserver(host, aim(host, query, args, options), undefined, tracker);
  let listener: (() => void) | undefined;
  let stop: (() => void) | undefined;

  function follow(next: unknown): void {
    const aimed = aim(host, query, next, options);
    if (observer.fits(host, aimed)) return;
    args = next === skipToken ? next : aimed.target.args;
    stop?.();
    observer = new QueryObserver(host, aimed, observer, tracker);
    observer.commit(aimed);
    stop = listener && observer.subscribe(listener);
    listener?.();
  }

  function fetch(next: unknown): Promise<unknown> {
    // This throws for `skipToken`.
    host.endpoints.resolve(query, next);
    follow(next);
    return host.requests.call(observer.target);
  }

  const controls: LazyControls<unknown, unknown> = {
    fetch: (next) => ignorable(asPromise(query, () => fetch(next))),
    reset: () => follow(skipToken),
  };

  return {
    commit(latest: UseQueryOptions | undefined): void {
      options = latest;
      const aimed = aim(host, query, args, options);
      if (observer.fits(host, aimed)) observer.commit(aimed);
      else follow(args);
    },
    subscribe(this: void, given: () => void): () => void {
      listener = given;
      stop = observer.subscribe(given);
      return () => {
        stop?.();
        listener = stop = undefined;
      };
    },
    read(latest: UseQueryOptions | undefined, isStatic?: boolean): QueryResult<unknown> {
      const more = { ...controls, args: args === skipToken ? undefined : args };
      return observer.read(aim(host, query, args, latest), isStatic, more);
    },
  };
}

/** As `useQuery`, but it sends nothing until its `fetch` is called, as from a click. */
export function useLazyQuery<Args, Data, Selected = Data>(
  query: Query<Args, Data>,
  options?: UseLazyQueryOptions<Data, Selected, Args>,
): LazyQueryResult<Args, Data, Selected>;
export function useLazyQuery(query: Query, options?: UseQueryOptions): QueryResult<unknown> {
  const host = useHost();
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- the effect below keeps the options current
  const lazy = useMemo(() => observeLazily(host, query, options), [host, query]);
  useEffect(() => lazy.commit(options));
  return useSyncExternalStore(
    lazy.subscribe,
    () => lazy.read(options),
    () => lazy.read(options, true),
  );
}
