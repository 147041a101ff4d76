'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import type { Client } from '../client/client.ts';
import { skipToken, type ArgsThen } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import { asPromise, ignorable } from '../errors/outcome.ts';
import type { ErrorData } from '../errors/request-error.ts';
import { hostOf } from '../features/feature.ts';
import { mapLeaves } from '../platform/plain.ts';
import { aim } from './aim.ts';
import { useClient } from './provider.ts';
import { QueryObserver } from './query-observer.ts';
import type { QueryResult, UseQueryOptions } from './query-result.ts';
import { Tracker } from './tracker.ts';

export type UseLazyQueryOptions<
  Data = unknown,
  Selected = Data,
  Args = unknown,
  Failure extends ErrorData = ErrorData,
> = Omit<UseQueryOptions<Data, Selected, Args, Failure>, 'skip'>;

interface LazyControls<Args, Data> {
  /** Gives the data, from the cache if it is fresh, and has the hook follow these arguments. The promise may be ignored. */
  fetch(this: void, ...call: ArgsThen<Args>): Promise<Data>;
  /** Goes back to `idle`, and follows nothing. */
  reset(this: void): void;
}

export type LazyQueryResult<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData> = QueryResult<
  Data,
  Selected,
  Failure
> &
  LazyControls<Args, Data> & {
    /** Those of the latest `fetch`. */
    args: Args | undefined;
  };

/** One component's calls of a query. It changes entries within `fetch`, so it hears an answer that beats the next render. */
function observeLazily(client: Client, query: Query, firstOptions: UseQueryOptions | undefined) {
  const host = hostOf(client);
  // It fetches only on demand, so it has no use for a boundary's data before that is in the cache.
  const place = { client, host };
  const tracker = new Tracker<QueryResult<unknown>>();
  let options = firstOptions;
  let args: unknown = skipToken;
  let observer = new QueryObserver(host, aim(place, query, args, options), undefined, tracker);
  let userChanges = host.userChanges();
  let listener: (() => void) | undefined;
  let stop: (() => void) | undefined;

  function follow(next: unknown): void {
    const aimed = aim(place, query, next, options);
    if (observer.fits(host, aimed)) return;
    args = next === skipToken ? next : aimed.target.args;
    userChanges = host.userChanges();
    stop?.();
    observer = new QueryObserver(host, aimed, observer, tracker);
    observer.commit(aimed);
    stop = listener && observer.subscribe(listener);
    listener?.();
  }

  function fetch(next: unknown): Promise<unknown> {
    // This throws for `skipToken`.
    host.endpoints.resolve(query, next);
    // A copy, because each render looks at the arguments again.
    follow(mapLeaves(next, (leaf) => leaf));
    // A poll belongs to the hook and ends with it, so the promise is that of the first answer.
    const { target } = observer;
    return host.requests.call({ ...target, settings: { ...target.settings, poll: false } });
  }

  const controls: LazyControls<unknown, unknown> = {
    fetch: (next) => ignorable(asPromise(query, () => fetch(next))),
    reset: () => follow(skipToken),
  };

  return {
    commit(latest: UseQueryOptions | undefined): void {
      options = latest;
      const aimed = aim(place, query, args, options);
      if (observer.fits(host, aimed)) observer.commit(aimed);
      else follow(args);
    },
    subscribe(this: void, given: () => void): () => void {
      // The arguments are what one user typed, so they are neither shown to the next nor sent for them.
      if (userChanges !== host.userChanges()) controls.reset();
      const detach = host.attach({ userLeaving: (_, ending) => ending && controls.reset() });
      listener = given;
      stop = observer.subscribe(given);
      return () => {
        detach();
        stop?.();
        listener = stop = undefined;
      };
    },
    read(latest: UseQueryOptions | undefined, isStatic?: boolean): QueryResult<unknown> {
      const more = { ...controls, args: args === skipToken ? undefined : args };
      return observer.read(aim(place, query, args, latest), isStatic, more);
    },
  };
}

/** As `useQuery`, but it sends nothing until its `fetch` is called, as from a click. */
export function useLazyQuery<Args, Data, Selected = Data, Failure extends ErrorData = ErrorData>(
  query: Query<Args, Data, Failure>,
  options?: UseLazyQueryOptions<Data, Selected, Args, Failure>,
): LazyQueryResult<Args, Data, Selected, Failure>;
export function useLazyQuery(query: Query, options?: UseQueryOptions): QueryResult<unknown> {
  const client = useClient();
  // oxlint-disable-next-line react-hooks/exhaustive-deps -- the effect below keeps the options current
  const lazy = useMemo(() => observeLazily(client, query, options), [client, query]);
  useEffect(() => lazy.commit(options));
  return useSyncExternalStore(
    lazy.subscribe,
    () => lazy.read(options),
    () => lazy.read(options, true),
  );
}
