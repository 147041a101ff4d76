import type { Transactions } from '../../platform/storage/transactions.ts';
import { parseRow, type CacheRow, type Edit } from './rows.ts';

/**
 * The rows under one storage key, a row to a line, so that damage to one spares the rest. They are changed by edits,
 * which are applied to whatever is stored at the time, so that tabs do not overwrite each other's rows.
 */
export interface Ledger {
  /** The rows as last read, with the noted edits on top. */
  readonly rows: readonly CacheRow[];
  /** Applies the edit to `rows` now, and to the storage at each save until one succeeds. */
  note(edit: Edit): void;
  /** Reads the storage afresh, and writes the noted edits. */
  save(): Promise<void>;
  /** Gives up the rows and the noted edits, and empties the storage. */
  clear(): Promise<void>;
}

const apply = (edits: Edit[], start: readonly CacheRow[]): readonly CacheRow[] =>
  edits.reduce((edited, edit) => edit(edited), start);

/** `tidy` is the last edit of every save. */
export function openLedger(transactions: Transactions, key: string, tidy: Edit): Ledger {
  let rows: readonly CacheRow[] = [];
  let noted: Edit[] = [];
  /** The save that has yet to read the storage, which later ones join. */
  let next: Promise<void> | undefined;

  function save(): Promise<void> {
    const saving = transactions.run(async (items) => {
      const before = await items.get(key);
      next = undefined;
      const known = new Map(rows.map((row) => [row.line, row]));
      const found = before.split('\n').flatMap((line) => (line ? (known.get(line) ?? parseRow(line)) : []));
      const included = new Set(noted);
      const stored = apply([...noted, tidy], found);
      const after = stored.map(({ line }) => line).join('\n');
      if (after !== before) await items.set(key, after);
      noted = noted.filter((edit) => !included.has(edit));
      rows = apply(noted, stored);
    });
    saving.catch(() => next === saving && (next = undefined));
    return saving;
  }

  return {
    get rows() {
      return rows;
    },
    note(edit) {
      noted.push(edit);
      rows = edit(rows);
    },
    save: () => (next ??= save()),
    clear() {
      rows = [];
      noted = [];
      return transactions.run((items) => items.set(key, ''));
    },
  };
}
