'use client';
import { useEffect, useState, useSyncExternalStore } from 'react';
import type { Query } from '../endpoint/endpoint.ts';
import type { RequestError } from '../errors/request-error.ts';
import { useHost } from './provider.ts';
import { aim, QueryObserver, type QueryResult, type UseQueryOptions } from './query-observer.ts';

export interface UseQueriesOptions<Args = unknown, Data = unknown, Selected = Data> extends Omit<
  UseQueryOptions<Data, Selected>,
  'keepPreviousData' | 'onSuccess' | 'onError'
> {
  /** Called once for each answer that arrives while mounted. */
  onSuccess?(this: void, data: Data, args: Args): void;
  /** Called once for each request that fails, after its retries. */
  onError?(this: void, error: RequestError, args: Args): void;
}

type Result = QueryResult<unknown>;

/** Observers behind one subscription, which stays while they come and go. */
interface Group {
  /** Those of the last committed render, by key. */
  members: Map<string, QueryObserver>;
  commit(members: Map<string, QueryObserver>): void;
  subscribe(this: void, listener: () => void): () => void;
  /** The array last given, if it holds the same results. */
  keep(results: Result[]): Result[];
}

function resultOf(observer: QueryObserver): unknown {
  try {
    return observer.track(observer.read(observer.options));
  } catch {
    // A change, whatever came before: React reads again, and takes the throw to an error boundary.
    return NaN;
  }
}

function createGroup(): Group {
  const subscriptions = new Map<QueryObserver, { stop: () => void; told?: unknown }>();
  let listener: (() => void) | undefined;
  let kept: Result[] = [];

  // React reads the whole list when it is told, so of many changes in one flush it is told once.
  function tell(changed: QueryObserver): void {
    if (subscriptions.get(changed)?.told === resultOf(changed)) return;
    subscriptions.forEach((subscription, observer) => (subscription.told = resultOf(observer)));
    listener?.();
  }

  function reconcile(): void {
    const wanted = new Set(listener && group.members.values());
    for (const [observer, { stop }] of subscriptions) {
      if (wanted.delete(observer)) continue;
      subscriptions.delete(observer);
      stop();
    }
    for (const observer of wanted) subscriptions.set(observer, { stop: observer.subscribe(() => tell(observer)) });
  }

  const group: Group = {
    members: new Map(),
    commit(members) {
      group.members = members;
      reconcile();
    },
    subscribe(given) {
      listener = given;
      reconcile();
      return () => {
        listener = undefined;
        reconcile();
      };
    },
    keep(results) {
      const isSame = results.length === kept.length && results.every((result, index) => result === kept[index]);
      return isSame ? kept : (kept = results);
    },
  };
  return group;
}

/** `useQuery` for each of a list of arguments. A change to the list leaves the items that stay in it alone. */
export function useQueries<Args, Data, Selected = Data>(
  query: Query<Args, Data>,
  list: readonly NoInfer<Args>[],
  options?: UseQueriesOptions<Args, Data, Selected>,
): QueryResult<Data, Selected>[];
export function useQueries(query: Query, list: readonly unknown[], given?: UseQueriesOptions): Result[] {
  const host = useHost();
  const [group] = useState(createGroup);
  const members = new Map<string, QueryObserver>();

  const items = list.map((args) => {
    const options: UseQueryOptions | undefined = given && {
      ...given,
      onSuccess: (data) => given.onSuccess?.(data, args),
      onError: (error) => given.onError?.(error, args),
    };
    const target = aim(host, query, args, options);
    const known = members.get(target.key) ?? group.members.get(target.key);
    const observer = known?.fits(host, target, options) ? known : new QueryObserver(host, target, options, known);
    members.set(target.key, observer);
    return { observer, target, options };
  });
  useEffect(() => {
    for (const { observer, target, options } of items) observer.commit(target, options);
    group.commit(members);
  });

  const read = (isStatic?: boolean): Result[] =>
    group.keep(items.map(({ observer, options }) => observer.track(observer.read(options, isStatic))));
  return useSyncExternalStore(group.subscribe, read, () => read(true));
}
