import type { SessionState } from '../session/port.ts';
import { isPending, type RequestState } from './request-state.ts';
import { emptyTable, writeEntry, type EntryTable } from './table.ts';

export interface QueueState {
  /** Writes that have not settled, the one on the wire included. */
  length: number;
  paused: boolean;
}

/** The slice that goes under the key `wirechart`. Read entries with `client.selector`: their layout may change. */
export interface WirechartState {
  entries: EntryTable;
  /** How many entries have an answer on its way. */
  pending: number;
  queues: Record<string, QueueState>;
  sessions: Record<string, SessionState>;
  /** What plugins show, by plugin. */
  plugins: Record<string, unknown>;
}

export interface WirechartRootState {
  wirechart: WirechartState;
}

/** One row to set, or to remove if `state` is null. */
export interface Change {
  table: Exclude<keyof WirechartState, 'pending'>;
  key: string;
  state: unknown;
}

export const syncType = 'wirechart/sync';

export const emptySlice: WirechartState = { entries: emptyTable, pending: 0, queues: {}, sessions: {}, plugins: {} };

/** Copies by hand: an immer draft would walk and freeze every payload. */
export function reducer(
  slice: WirechartState = emptySlice,
  action: { type: string; payload?: unknown },
): WirechartState {
  if (!action.type.startsWith(syncType)) return slice;

  const entries = slice.entries.slice();
  const next = { ...slice, entries };
  for (const { table, key, state } of action.payload as Change[]) {
    if (table === 'entries') {
      const entry = state as RequestState | null;
      const before = writeEntry(entries, slice.entries, key, entry);
      next.pending += Number(isPending(entry ?? undefined)) - Number(isPending(before));
    } else {
      const rows = { ...next[table], [key]: state };
      if (state === null) delete rows[key];
      next[table] = rows as never;
    }
  }
  return next;
}

/** Whether any query or mutation has an answer on its way. */
export function selectIsLoading(state: WirechartRootState): boolean {
  return state.wirechart.pending > 0;
}
