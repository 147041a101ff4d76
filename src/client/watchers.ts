import { isPending } from '../store/request-state.ts';
import { readEntry } from '../store/table.ts';
import type { Core } from './core.ts';
import { seedAt } from './entries.ts';
import { isFresh, type Entry, type Interest, type Target } from './entry.ts';
import { leave, open } from './interest.ts';

/** Keeps the entry in use, and calls back when the store has news of it. Returns the function that lets go. */
export function observe(core: Core, entry: Entry, watcher: Interest, listener: () => void): () => void {
  const stopListening = core.sync.listen(entry.key, listener);
  (entry.watchers ??= new Set()).add(watcher);
  return () => {
    stopListening();
    if (!entry.watchers?.delete(watcher)) return;
    if (entry.watchers.size === 0) entry.watchers = undefined;
    watcher.onSuccess = watcher.onError = undefined;
    // Not at once, so that a remount in the same tick finds the request still going.
    core.sync.afterFlush(() => leave(core, entry, watcher));
  };
}

/** Whether a new watcher would cause a request. */
export function needsFetch(core: Core, { key, settings }: Target): boolean {
  const seed = seedAt(core, key);
  return !isPending(seed?.state) && seed?.state.status !== 'polling' && !isFresh(seed, settings, core.clock.now());
}

/** As `observe`, and starts the query if it is stale. `listener` is also called once the store is up to date. */
export function watch(
  core: Core,
  target: Target,
  callbacks: Omit<Interest, 'settings'>,
  listener: () => void,
): () => void {
  const entry = open(core, target);
  const { settings } = target;
  const { key, state } = entry;
  const watcher = { ...callbacks, settings };
  const stop = observe(core, entry, watcher, listener);
  const bringsPoll =
    state.status === 'success' || (state.status === 'polling' && settings.poll !== entry.settings.poll);
  entry.settings = settings;

  if (needsFetch(core, target)) core.send(entry, { type: 'FETCH' });
  else if (settings.poll && bringsPoll) core.send(entry, { type: 'POLL' });
  // The app may have reset its store since the entry was last written.
  if (entry.state === state && !readEntry(core.sync.slice().entries, key)) core.sync.write('entries', key, state);
  core.sync.afterFlush(() => entry.watchers?.has(watcher) && listener());
  return stop;
}
