import { SHOULD_AUTOBATCH } from '@reduxjs/toolkit';
import type { Endpoint } from '../endpoint/endpoint.ts';
import { createStoreLink, type StoreLink } from './link.ts';
import type { RequestState } from './request-state.ts';
import { syncType, type Change, type WirechartState } from './slice.ts';

interface Action {
  type: string;
  payload: unknown;
  meta: object;
}

/** Carries what the machines do into the store: all that changes in one tick goes as one action. */
export interface Sync extends StoreLink {
  /** Sets a row, or removes it for null. */
  write(table: Change['table'], key: string, state: unknown): void;
  /** Dispatches the action once the store shows what has been written. */
  announce(action: Action): void;
  /** Calls back once the store shows what has been written. */
  afterFlush(callback: () => void): void;
  flush(this: void): void;
}

/** Names a lone change in the action's type, where DevTools lists it. */
function typeFor(changes: Change[]): string {
  if (changes.length > 1) return `${syncType}/${changes.length} changes`;
  const [{ table, key, state }] = changes as [Change];
  return `${syncType}/${key}/${state ? ((state as Partial<RequestState>).status ?? table) : 'removed'}`;
}

export function createSync(
  guard: (callback: () => void) => void,
  request: (endpoint: Endpoint, args: unknown) => Promise<unknown>,
): Sync {
  const link = createStoreLink({ guard, request, onMove: copyOver });
  let changes = new Map<string, Change>();
  let announcements: Action[] = [];
  let callbacks: (() => void)[] = [];
  let isDue = false;
  const ready: (() => void)[] = [];
  let done = 0;

  function flushSoon(): void {
    if (isDue) return;
    isDue = true;
    void Promise.resolve().then(flush);
  }

  function write(table: Change['table'], key: string, state: unknown): void {
    changes.set(table === 'entries' ? key : `\n${table}\n${key}`, { table, key, state });
    flushSoon();
  }

  function copyOver(left: WirechartState): void {
    const newer = changes;
    changes = new Map();
    for (const { key, state } of left.entries.flat()) write('entries', key, state);
    for (const table of ['queues', 'sessions', 'plugins'] as const) {
      for (const [key, state] of Object.entries(left[table])) write(table, key, state);
    }
    newer.forEach((change, id) => changes.set(id, change));
  }

  function flush(): void {
    const payload = [...changes.values()];
    const actions =
      payload.length > 0 ? [{ type: typeFor(payload), payload, meta: {} }, ...announcements] : announcements;
    const waiting = callbacks;
    isDue = false;
    changes = new Map();
    announcements = [];
    callbacks = [];

    actions.forEach((action, index) => {
      // The app's subscribers then run once, after the last action.
      if (index < actions.length - 1) Object.assign(action.meta, { [SHOULD_AUTOBATCH]: true });
      ready.push(() => link.store().dispatch({ ...action }));
    });
    for (const callback of waiting) ready.push(callback);
    // A flush from inside one of these carries on from the same place, so that nothing overtakes what came before.
    while (done < ready.length) guard(ready[done++]!);
    ready.length = done = 0;
  }

  return {
    ...link,
    write,
    flush,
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
