import { rewriteItem } from './indexed-db.ts';
import type { KeyValueStorage } from './key-value.ts';

export type Edit<Row> = (rows: readonly Row[]) => readonly Row[];

/**
 * A list under one storage key, a row to a line, so that damage to one row spares the rest. It is changed by edits,
 * which are applied to whatever is stored at the time, so that tabs do not overwrite each other's rows.
 */
export interface Ledger<Row> {
  /** The rows as last read, with the noted edits on top. */
  readonly rows: readonly Row[];
  /** Applies the edit to `rows` now, and to the storage at each save until one succeeds. */
  note(edit: Edit<Row>): void;
  /** Reads the storage afresh and writes the noted edits, then `edit`. A failure drops `edit`. */
  save(edit?: Edit<Row>): Promise<void>;
  /** Gives up the rows and the noted edits, and empties the storage. */
  clear(): Promise<void>;
  /** Resolves when the saves asked for so far are over. */
  idle(): Promise<unknown>;
}

export function sizeOf(rows: readonly { line: string }[]): number {
  return rows.reduce((size, { line }) => size + line.length + 1, 0);
}

export function openLedger<Row extends { line: string }>(
  storage: KeyValueStorage,
  key: string,
  parse: (line: string) => Row,
): Ledger<Row> {
  const apply = (edits: Edit<Row>[], start: readonly Row[]): readonly Row[] =>
    edits.reduce((edited, edit) => edit(edited), start);
  let rows: readonly Row[] = [];
  let noted: Edit<Row>[] = [];
  let last: Promise<unknown> = Promise.resolve();
  /** The save that has yet to begin, which later ones join. */
  let next: { edits: Edit<Row>[]; done: Promise<void> } | undefined;

  async function write(edits: Edit<Row>[]): Promise<void> {
    next = undefined;
    let included = 0;
    let stored = rows;
    await rewriteItem(storage, key, (text) => {
      const known = new Map(rows.map((row) => [row.line, row]));
      const found = text.split('\n').flatMap((line) => (line ? (known.get(line) ?? parse(line)) : []));
      included = noted.length;
      stored = apply([...noted, ...edits], found);
      return stored.map(({ line }) => line).join('\n');
    });
    noted = noted.slice(included);
    rows = apply(noted, stored);
  }

  function inTurn(work: () => Promise<void>): Promise<void> {
    const done = last.then(work);
    last = done.catch(() => {});
    return done;
  }

  return {
    get rows() {
      return rows;
    },
    note(edit) {
      noted.push(edit);
      rows = edit(rows);
    },
    save(edit) {
      const edits: Edit<Row>[] = [];
      next ??= { edits, done: inTurn(() => write(edits)) };
      if (edit) next.edits.push(edit);
      return next.done;
    },
    idle: () => last,
    clear: () =>
      inTurn(async () => {
        rows = [];
        noted = [];
        await storage.removeItem(key);
      }),
  };
}
