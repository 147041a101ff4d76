'use client';
import { useEffect, useState, useSyncExternalStore } from 'react';
import type { Host } from '../features/feature.ts';
import type { Aim } from './aim.ts';
import { QueryObserver } from './query-observer.ts';
import type { QueryResult } from './query-result.ts';

type Result = QueryResult<unknown>;

/** Observers behind one subscription, which stays while they come and go. */
interface Group {
  /** Those of the last committed render. */
  members: Map<string, QueryObserver>;
  commit(members: Map<string, QueryObserver>): void;
  subscribe(this: void, listener: () => void): () => void;
  /** The array last given, if it holds the same results. */
  keep(results: Result[]): Result[];
}

function resultOf(observer: QueryObserver): unknown {
  try {
    return observer.read(observer.aim);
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

/**
 * An observer and a result for each aim. A change to the list leaves the items that stay in it alone.
 * `prepare` sees each observer before it is read.
 */
export function useObserverGroup(
  host: Host,
  aims: readonly Aim[],
  prepare?: (observer: QueryObserver) => void,
): { observers: QueryObserver[]; results: Result[] } {
  const [group] = useState(createGroup);
  const members = new Map<string, QueryObserver>();

  const items = aims.map((aim) => {
    const id = `${aim.options?.skip ? 'skipped' : 'wanted'} ${aim.target.key}`;
    const known = members.get(id) ?? group.members.get(id);
    const observer = known?.fits(host, aim) ? known : new QueryObserver(host, aim, known);
    members.set(id, observer);
    prepare?.(observer);
    return { observer, aim };
  });
  useEffect(() => {
    for (const { observer, aim } of items) observer.commit(aim);
    group.commit(members);
  });

  const read = (isStatic?: boolean): Result[] =>
    group.keep(items.map(({ observer, aim }) => observer.read(aim, isStatic)));
  const results = useSyncExternalStore(group.subscribe, read, () => read(true));
  return { observers: items.map(({ observer }) => observer), results };
}
