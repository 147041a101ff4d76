import { messageOf } from '../../errors/request-error.ts';
import { schedule } from '../../platform/clock.ts';
import type { KeyValueStorage } from '../../platform/storage/key-value.ts';
import { createTransactions } from '../../platform/storage/transactions.ts';
import type { Host } from '../feature.ts';
import { openLedger } from './ledger.ts';
import {
  adding,
  markingStale,
  newestWithin,
  type Addition,
  type CacheRecord,
  type CacheRow,
  type Edit,
} from './rows.ts';

/** The stored cache, kept within its bounds and written no more often than it needs to be. */
export interface CacheFile {
  /** The records that are within the bounds, as last read or written. */
  records(): CacheRecord[];
  /** Stores the row that `make` gives, soon. Only the last `make` for a key is called. */
  put(key: string, make: () => CacheRow | undefined): void;
  /** Stores the edit: at once if it changes anything, since it takes back what a reload would show. */
  edit(edit: Edit): void;
  /** Marks these records as stale at once, if the row that `put` has for them must wait for the next interval. */
  outdate(test: (record: CacheRecord) => boolean): void;
  /** Reads and writes now. It reports a failure, and never rejects. */
  save(): Promise<void>;
}

export interface Bounds {
  key: string;
  scope: string;
  maxAge: number;
  maxSize: number;
}

const writeInterval = 1000;

export function openCacheFile(
  host: Host,
  storage: KeyValueStorage,
  { key, scope, maxAge, maxSize }: Bounds,
): CacheFile {
  const transactions = createTransactions(storage, key, host.clock);
  const ledger = openLedger(transactions, key, tidy);
  const due = new Map<string, { make(this: void): CacheRow | undefined; known: readonly CacheRow[] }>();
  let stopTimer: (() => void) | undefined;
  let isDirty = false;
  let isFailing = false;

  // Data from the future means that the clock was set back, so its age is unknown.
  const isCurrent = ({ record }: CacheRow, now = host.clock.now()): boolean =>
    record?.scope === scope && record.updatedAt <= now + writeInterval && now - record.updatedAt < maxAge;

  function noteDue(): void {
    if (due.size === 0) return;
    const additions = [...due.values()].map(({ make, known }) => ({ row: make(), known }));
    ledger.note(adding(additions.filter((addition): addition is Addition => !!addition.row)));
    due.clear();
  }

  function tidy(rows: readonly CacheRow[]): readonly CacheRow[] {
    const damaged = rows.filter((row) => row.isDamaged).length;
    if (damaged > 0) host.report(new Error(`persistCache: dropped ${damaged} damaged of ${rows.length} entries.`));
    const current = rows.filter((row) => isCurrent(row));
    return newestWithin(current, maxSize);
  }

  async function save(): Promise<void> {
    isDirty = false;
    noteDue();
    await storeNoted();
  }

  async function storeNoted(): Promise<void> {
    try {
      await ledger.save();
      isFailing = false;
    } catch (cause) {
      if (!isFailing) host.report(new Error(`persistCache: the storage failed: ${messageOf(cause)}`, { cause }));
      isFailing = true;
      // What is stored may be what an edit was to remove.
      void ledger.clear().catch(() => {});
    }
  }

  function saveSoon(): void {
    isDirty = true;
    if (stopTimer || host.isDisposed()) return;
    host.store.afterFlush(saveIfDirty);
    stopTimer = schedule(host.clock, endInterval, writeInterval, true);
  }

  function endInterval(): void {
    stopTimer = undefined;
    if (isDirty) saveSoon();
  }

  function saveIfDirty(): void {
    if (isDirty) void save();
  }

  const page: Partial<EventTarget> = globalThis;
  const leavings = ['visibilitychange', 'pagehide'];
  for (const type of leavings) page.addEventListener?.(type, saveIfDirty);
  host.attach({
    disposed() {
      for (const type of leavings) page.removeEventListener?.(type, saveIfDirty);
      stopTimer?.();
      transactions.stopTimers();
      saveIfDirty();
    },
  });

  return {
    save,
    records: () => ledger.rows.flatMap((row) => (row.record && isCurrent(row) ? row.record : [])),
    put(entryKey, make) {
      due.set(entryKey, { make, known: ledger.rows });
      saveSoon();
    },
    outdate(test) {
      const isFresh = (record: CacheRecord): boolean => !record.stale && test(record);
      if (!stopTimer || !ledger.rows.some(({ record }) => record && isFresh(record))) return;
      ledger.note(markingStale(isFresh));
      void storeNoted();
    },
    edit(edit) {
      noteDue();
      const before = ledger.rows;
      ledger.note(edit);
      if (before.some((row, index) => row !== ledger.rows[index])) void save();
      else saveSoon();
    },
  };
}
