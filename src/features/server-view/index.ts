import { emptySlice, type WirechartState } from '../../store/slice.ts';
import type { Feature, Glimpse } from '../feature.ts';

/**
 * The client as the server rendered it. React hydrates a Suspense boundary when its turn comes, and by then the parts
 * before it may have changed the client. Its hooks must still give what the server's HTML shows.
 */
export interface ServerView {
  /** Keeps the client's present state. The first commit calls this, so on a server the view stays live. */
  freeze(this: void): void;
  /** Adds entries that `hydrate` has brought for a part of the page that comes later. */
  include(keys: readonly string[]): void;
  entry(key: string): Glimpse | undefined;
  slice(): WirechartState;
}

export const serverView: Feature<ServerView> = ({ cache, store }) => {
  let frozen: { entries: Map<string, Glimpse>; slice: WirechartState } | undefined;
  const laterKeys = new Set<string>();

  return {
    freeze() {
      if (frozen) return;
      const entries = new Map<string, Glimpse>();
      for (const { key, state, hasOutcome, isCurrent } of cache.all()) {
        entries.set(key, { state, hasOutcome, isFresh: () => isCurrent });
      }
      frozen = { entries, slice: { ...store.project(), entries: emptySlice.entries } };
    },
    include(keys) {
      if (frozen) for (const key of keys) laterKeys.add(key);
    },
    entry: (key) => (frozen && !laterKeys.has(key) ? frozen.entries.get(key) : cache.peek(key)),
    slice: () => frozen?.slice ?? store.slice(),
  };
};
