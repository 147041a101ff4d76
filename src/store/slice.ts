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
  /** @internal */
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
export interface RowChange {
  table: Exclude<keyof WirechartState, 'pending'>;
  key: string;
  state: unknown;
}

/** What the type of every action that writes rows starts with. */
export const syncType = 'wirechart/sync';

/** The type of the action that holds every row, and so replaces the slice. */
export const rewriteType = 'wirechart/sync/all';

export const emptySlice: WirechartState = { entries: emptyTable, pending: 0, queues: {}, sessions: {}, plugins: {} };

/** Whether the value has the slice's layout. An app may have put anything in its place. */
export function isSlice(value: unknown): value is WirechartState {
  const { entries, queues, sessions, plugins } = (value ?? {}) as Partial<WirechartState>;
  return entries?.length === emptyTable.length && !!queues && !!sessions && !!plugins;
}

/** Copies by hand: an immer draft would walk and freeze every payload. */
export function reducer(
  state: WirechartState | undefined,
  action: { type: string; payload?: unknown },
): WirechartState {
  const slice = isSlice(state) && action.type !== rewriteType ? state : emptySlice;
  if (!action.type.startsWith(syncType)) return slice;

  const entries = slice.entries.slice();
  const next = { ...slice, entries };
  for (const { table, key, state: row } of action.payload as RowChange[]) {
    if (table === 'entries') {
      const entry = row as RequestState | null;
      const before = writeEntry(entries, slice.entries, key, entry);
      next.pending += Number(isPending(entry ?? undefined)) - Number(isPending(before));
    } else {
      const rows = { ...next[table], [key]: row };
      if (row === null) delete rows[key];
      next[table] = rows as never;
    }
  }
  return next;
}

/** Whether any query or mutation has an answer on its way. */
export function selectIsLoading(state: WirechartRootState): boolean {
  return state.wirechart.pending > 0;
}
