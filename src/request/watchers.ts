import type { Entry } from '../cache/entry.ts';
import type { Target } from '../endpoint/target.ts';
import { openEntry } from './callers.ts';
import type { Interest } from './demand.ts';
import { putInitialData, type Arrival } from './first-look.ts';
import { lifecycleOf, type Lifecycle, type Scope } from './lifecycle.ts';
import { comparePolls } from './polls.ts';

export interface WatcherOptions extends Pick<Interest, 'onSuccess' | 'onError' | 'onMessage'> {
  /** Called when the store has news of the entry, and once when the store first shows the effect of this watcher. */
  listener(this: void): void;
  /** By default, it follows from the target's settings. */
  arrival?: Arrival;
}

/** One watcher's use of an entry. */
export interface Watch {
  /** Replaces the watcher's settings with the target's. Of these, only a different poll is news to the chart. */
  update(target: Target): void;
  stop(this: void): void;
}

/** Watches a query, which is fetched if it is stale, or a stream, which is opened. */
export function watchQuery(scope: Scope, target: Target, options: WatcherOptions): Watch {
  const { listener, onSuccess, onError, onMessage, arrival = arrivalFor(target) } = options;
  const { staleTime, acceptsLastOutcome, initial } = arrival;
  if (initial) putInitialData(scope, target, initial);
  const { entry, settings } = openEntry(scope, target);
  const lifecycle = lifecycleOf(scope, entry);
  const watcher: Interest = { role: 'watcher', isPassive: false, settings, onSuccess, onError, onMessage };
  const stop = addWatcher(scope, lifecycle, watcher, listener);

  scope.features.watchersChanged(entry);
  lifecycle.tell({ type: 'WATCHED', staleTime, acceptsLastOutcome, hasCompany: lifecycle.demand.watcherCount > 1 });
  if (settings.poll) lifecycle.tell({ type: 'POLL_CHANGED', isNew: true });
  scope.store.afterFlush(() => lifecycle.demand.has(watcher) && listener());
  return { stop, update: (next) => updateWatcher(scope, lifecycle, watcher, next) };
}

function arrivalFor({ settings }: Target): Arrival {
  return { staleTime: settings.staleTime, acceptsLastOutcome: settings.refetchOnMount === false };
}

/** Keeps a mutation's call in the cache and listens to it, with no effect on the call. Returns the function that stops. */
export function watchCall(scope: Scope, entry: Entry, listener: () => void): () => void {
  const watcher: Interest = { role: 'watcher', isPassive: true, settings: entry.settings };
  return addWatcher(scope, lifecycleOf(scope, entry), watcher, listener);
}

function addWatcher(scope: Scope, { entry, demand }: Lifecycle, watcher: Interest, listener: () => void): () => void {
  const stopListening = scope.store.listen(entry.key, listener);
  demand.add(watcher);
  return () => {
    stopListening();
    // The chart is told after the flush, so that a remount in the same tick finds the request still going.
    if (!demand.delete(watcher)) return;
    scope.store.afterFlush(() => {
      scope.lifecycles.get(entry)?.tellDeparture([watcher]);
      scope.features.watchersChanged(entry);
    });
  };
}

function updateWatcher(scope: Scope, lifecycle: Lifecycle, watcher: Interest, target: Target): void {
  const { entry, demand } = lifecycle;
  if (!demand.has(watcher)) return;
  const before = watcher.settings;
  demand.update(watcher, scope.features.adjust(target).settings);

  let difference: ReturnType<typeof comparePolls> = 'changed';
  try {
    difference = comparePolls(before.poll, watcher.settings.poll, entry);
  } catch {
    // One of the poll's functions threw. The chart calls it too, and then fails the request with that error.
  }
  if (difference !== 'same') lifecycle.tell({ type: 'POLL_CHANGED', isNew: difference === 'new' });
}
