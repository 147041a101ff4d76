import { on, type Core } from '../client/core.ts';
import { messageOf } from '../errors/request-error.ts';
import { schedule } from '../platform/clock.ts';
import type { KeyValueStorage } from '../platform/storage.ts';
import { adding, newestWithin, parseRow, type CacheRecord, type CacheRow } from './cache-rows.ts';
import { openLedger, type Edit } from './ledger.ts';

/** The stored cache, kept within its bounds and written no more often than it needs to be. */
export interface CacheFile {
  /** The records that are within the bounds, as last read or written. */
  records(): CacheRecord[];
  /** Stores the row that `make` gives, soon. Only the last `make` for a key is called. */
  put(key: string, make: () => CacheRow | undefined): void;
  /** Stores the edit: at once if it changes anything, since it takes back what a reload would show. */
  edit(edit: Edit<CacheRow>): void;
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
  core: Core,
  storage: KeyValueStorage,
  { key, scope, maxAge, maxSize }: Bounds,
): CacheFile {
  const ledger = openLedger(storage, key, parseRow);
  const due = new Map<string, () => CacheRow | undefined>();
  let stopTimer: (() => void) | undefined;
  let isDirty = false;
  let isFailing = false;

  // Data from the future means that the clock was set back, so its age is unknown.
  const isCurrent = ({ record }: CacheRow, now = core.clock.now()): boolean =>
    record?.scope === scope && record.updatedAt <= now + writeInterval && now - record.updatedAt < maxAge;

  function noteDue(): void {
    if (due.size === 0) return;
    ledger.note(adding([...due.values()].flatMap((make) => make() ?? [])));
    due.clear();
  }

  function tidy(rows: readonly CacheRow[]): readonly CacheRow[] {
    const damaged = rows.filter((row) => row.isDamaged).length;
    if (damaged > 0) core.report(new Error(`persistCache: dropped ${damaged} damaged of ${rows.length} entries.`));
    const current = rows.filter((row) => isCurrent(row));
    return newestWithin(current, maxSize);
  }

  async function save(): Promise<void> {
    isDirty = false;
    noteDue();
    try {
      await ledger.save(tidy);
      isFailing = false;
    } catch (cause) {
      if (!isFailing) core.report(new Error(`persistCache: the storage failed: ${messageOf(cause)}`, { cause }));
      isFailing = true;
      // What is stored may be what an edit was to remove.
      await ledger.clear().catch(() => {});
    }
  }

  function saveSoon(): void {
    isDirty = true;
    if (stopTimer || core.disposed) return;
    core.sync.afterFlush(saveIfDirty);
    stopTimer = schedule(core.clock, endInterval, writeInterval, true);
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
  on(core, 'disposed', () => {
    for (const type of leavings) page.removeEventListener?.(type, saveIfDirty);
    stopTimer?.();
    saveIfDirty();
  });

  return {
    save,
    records: () => ledger.rows.flatMap((row) => (row.record && isCurrent(row) ? row.record : [])),
    put(entryKey, make) {
      due.set(entryKey, make);
      saveSoon();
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
