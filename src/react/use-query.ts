'use client';
import { useEffect, useMemo, useRef, useSyncExternalStore } from 'react';
import type { WatchOptions } from '../client/client.ts';
import { shareIfPossible } from '../client/share.ts';
import type { ArgsThen } from '../endpoint/args.ts';
import type { Query } from '../endpoint/endpoint.ts';
import type { RequestState } from '../store/request-state.ts';
import { useCore } from './provider.ts';
import { observeQuery, signatureOf, type QueryControls } from './query-observer.ts';
import { createTracker } from './tracker.ts';

export interface UseQueryOptions<Data = unknown, Selected = Data> extends WatchOptions<Data> {
  /** Stays `idle` and sends nothing. The arguments may then be undefined. */
  skip?: boolean;
  /** Derives the component's `data`. It renders again only when the result differs. */
  select?(this: void, data: Data): Selected;
  /** When the arguments change, shows the data of the last ones until the new data is there. */
  keepPreviousData?: boolean;
}

export type QueryResult<Data, Selected = Data> = RequestState<Selected> &
  QueryControls<Data> & {
    /** Whether `data` belongs to earlier arguments. */
    isPreviousData: boolean;
  };

type Select = (data: unknown) => unknown;

/** Makes a function that applies `select`, and keeps the identity of a result that has not changed. */
export function createSelection(): (data: unknown, select: Select | undefined) => unknown {
  let last: { data: unknown; select: Select; result: unknown } | undefined;
  return (data, select) => {
    if (!select || data === undefined) return data;
    if (last?.data !== data || last.select !== select)
      last = { data, select, result: shareIfPossible(last?.result, select(data)) };
    return last.result;
  };
}

/** The state of a query, which is fetched if it is stale. The component renders when a field that it read changes. */
export function useQuery<Args, Data, Selected = Data>(
  query: Query<Args, Data>,
  ...rest:
    | ArgsThen<Args, [options?: UseQueryOptions<Data, Selected>]>
    | [args: NoInfer<Args> | undefined, options: UseQueryOptions<Data, Selected> & { skip: boolean }]
): QueryResult<Data, Selected>;
export function useQuery(query: Query, args?: unknown, given?: UseQueryOptions): QueryResult<unknown> {
  const core = useCore();
  const { skip, select, keepPreviousData, ...options } = given ?? {};
  const { key } = core.target(query, args);

  const { observer, track, selection } = useMemo(
    () => ({
      observer: observeQuery(core, query, args, options, skip),
      track: createTracker<QueryResult<unknown>>(),
      selection: createSelection(),
    }),
    // oxlint-disable-next-line react-hooks/exhaustive-deps -- the key and the signature stand for the arguments and the options
    [core, key, skip, signatureOf(given && options)],
  );

  // The data last shown, with whose it was: another client's or another user's must not be shown again.
  const shown = useRef<{ data: unknown; key: string; core: object; epoch: number }>(undefined);
  useEffect(() => {
    observer.options = options;
    if (!keepPreviousData) return;
    const { data } = observer.read();
    if (data !== undefined) shown.current = { data, key, core, epoch: core.epoch };
  });

  function read(): QueryResult<unknown> {
    const state = observer.read();
    const previous = keepPreviousData && !skip && state.updatedAt === undefined ? shown.current : undefined;
    const isPreviousData = previous?.core === core && previous.epoch === core.epoch && previous.key !== key;
    const data = selection(isPreviousData ? previous.data : state.data, select);
    const { refetch, retryNow } = observer;
    return track({ progress: undefined, ...state, data, isPreviousData, refetch, retryNow } as QueryResult<unknown>);
  }
  return useSyncExternalStore(observer.subscribe, read, read);
}
