import { SHOULD_AUTOBATCH } from '@reduxjs/toolkit';
import { createStoreLink, type LinkOptions, type StoreLink } from './link.ts';
import { createListeners, type Listeners } from './listeners.ts';
import type { RequestState } from './request-state.ts';
import { reducer, rewriteType, syncType, type RowChange, type WirechartState } from './slice.ts';

interface Action {
  type: string;
  payload: unknown;
  meta: object;
}

/** Carries the client's state into the store. All that changes in one tick goes as one action, in a *flush*. */
export interface Sync extends Omit<StoreLink, 'dispatch'>, Pick<Listeners, 'listen' | 'notify'> {
  /** The slice as the client's state calls for it, with no store involved. */
  project(this: void): WirechartState;
  /** Sets an entry's row, or removes it for null. Only the cache calls this. */
  writeEntry(this: void, key: string, state: RequestState | null): void;
  /** The same for a row of one of the small tables. */
  writeRow(this: void, table: Exclude<RowChange['table'], 'entries'>, key: string, state: unknown): void;
  /** Dispatches the action once the store shows what has been written. */
  announce(this: void, action: Action): void;
  /** Calls back once the store shows what has been written. */
  afterFlush(this: void, callback: () => void): void;
  /** Flushes now, and not at the end of the tick. */
  flush(this: void): void;
}

interface SyncOptions extends Pick<LinkOptions, 'guard' | 'request'> {
  /** What the cache holds. */
  entries(this: void): Iterable<{ key: string; state: RequestState }>;
}

/** Names a lone change in the action's type, where DevTools lists it. */
function typeFor(changes: RowChange[]): string {
  if (changes.length > 1) return `${syncType}/${changes.length} changes`;
  const [{ table, key, state }] = changes as [RowChange];
  return `${syncType}/${key}/${state ? ((state as Partial<RequestState>).status ?? table) : 'removed'}`;
}

export function createSync({ guard, request, entries }: SyncOptions): Sync {
  const listeners = createListeners(guard);
  const { dispatch, ...link } = createStoreLink({ guard, request, listeners, allRows });
  /** The present rows of the small tables. Entries are not kept twice: the cache has them. */
  const smallRows = new Map<string, RowChange>();
  let changes = new Map<string, RowChange>();
  let announcements: Action[] = [];
  let callbacks: (() => void)[] = [];
  let isFlushDue = false;
  /** The dispatches and callbacks of the flush that is running, and how many of them have begun. */
  const tasks: (() => void)[] = [];
  let begun = 0;

  function allRows(): RowChange[] {
    const entryRows = Array.from(entries(), ({ key, state }): RowChange => ({ table: 'entries', key, state }));
    return [...entryRows, ...smallRows.values()];
  }

  function flushSoon(): void {
    if (isFlushDue) return;
    isFlushDue = true;
    void Promise.resolve().then(flush);
  }

  function flush(): void {
    const payload = [...changes.values()];
    const actions =
      payload.length > 0 ? [{ type: typeFor(payload), payload, meta: {} }, ...announcements] : announcements;
    actions.forEach((action, index) => {
      // The app's subscribers then run once, after the last action.
      if (index < actions.length - 1) Object.assign(action.meta, { [SHOULD_AUTOBATCH]: true });
      tasks.push(() => dispatch({ ...action }));
    });
    for (const callback of callbacks) tasks.push(callback);
    isFlushDue = false;
    changes = new Map();
    announcements = [];
    callbacks = [];

    // A flush from inside one of these tasks carries on from the same place, so that nothing overtakes an earlier one.
    while (begun < tasks.length) guard(tasks[begun++]!);
    tasks.length = begun = 0;
  }

  return {
    ...link,
    listen: listeners.listen,
    notify: listeners.notify,
    flush,
    project: () => reducer(undefined, { type: rewriteType, payload: allRows() }),
    writeEntry(key, state) {
      changes.set(key, { table: 'entries', key, state });
      flushSoon();
    },
    writeRow(table, key, state) {
      // No entry's key starts with a line break.
      const id = `\n${table}\n${key}`;
      const change = { table, key, state };
      changes.set(id, change);
      if (state === null) smallRows.delete(id);
      else smallRows.set(id, change);
      flushSoon();
    },
    announce(action) {
      announcements.push(action);
      flushSoon();
    },
    afterFlush(callback) {
      callbacks.push(callback);
      flushSoon();
    },
  };
}
