import { emptySlice, type WirechartState } from './slice.ts';
import { forEachDifference } from './table.ts';

/** Listens under this key to hear of every change to the slice. No entry has it. */
export const anyKey = '';

export interface Listeners {
  listen(this: void, key: string, listener: () => void): () => void;
  /** Wakes the key's listeners although its row is the same, because a feature shows more of that entry. */
  notify(this: void, key: string): void;
  /** Wakes the listeners of the entries that differ from the slice last shown. */
  show(slice: WirechartState): void;
}

/** Compares slices rather than reading actions, so that time travel wakes the right listeners too. */
export function createListeners(guard: (callback: () => void) => void): Listeners {
  const byKey = new Map<string, Set<() => void>>();
  const wake = (key: string): void => byKey.get(key)?.forEach((listener) => guard(listener));
  let shown = emptySlice;

  return {
    notify: wake,
    listen(key, listener) {
      const listeners = byKey.get(key) ?? new Set();
      byKey.set(key, listeners.add(listener));
      return () => {
        if (listeners.delete(listener) && listeners.size === 0) byKey.delete(key);
      };
    },
    show(slice) {
      const before = shown;
      if (slice === before) return;
      shown = slice;
      forEachDifference(before.entries, slice.entries, wake);
      wake(anyKey);
    },
  };
}
