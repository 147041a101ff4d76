import type { Items, Transactions } from '../../platform/storage/transactions.ts';
import { parseRow, toRow, type Edit, type WriteRow } from './rows.ts';
import { addSlot, newIndex, parseIndex, removeSlot, slotsIn, writeIndex, type SlotIndex } from './slots.ts';

// Each write has an item of its own, `<key>.<number>`, and `<key>.index` says which numbers are in use. So storing or
// removing a write touches no other.
//
// Format 1 kept all writes under `<key>` itself, one to a line. Those are sent from there, ahead of the others, and
// are never copied. So there is no move that could be interrupted, and a tab of an older release can go on beside us.

/** The ids of the writes that have changed, or `'all'` if their order may have too. */
export type Changed = readonly string[] | 'all';

/** Gives the edit of each write that is to change. `size` is the characters that all writes take before these edits. */
export type Plan = (size: number) => ReadonlyMap<string, Edit>;

/** The stored writes of all users, as this tab last read them. */
export interface WriteLog {
  /** Oldest first. */
  rows(): Iterable<WriteRow>;
  row(id: string): WriteRow | undefined;
  /** A number that is lower for an older write. */
  position(id: string): number;
  /** Reads what other tabs have changed, and stores the edits. */
  sync(plan: Plan): Promise<void>;
  /** What has changed since the last call. */
  takeChanges(): Changed;
}

/** After this many empty slots in a row, the search for the writes of a damaged index ends. */
const longestGap = 1000;

export function openWriteLog(transactions: Transactions, key: string): WriteLog {
  const indexKey = `${key}.index`;
  const slotKey = (slot: number): string => `${key}.${slot}`;
  let oldText = '';
  let oldRows = new Map<string, WriteRow>();
  const slotted = new Map<string, { slot: number; row: WriteRow }>();
  let slottedSize = 0;
  /** The index as this tab last saw it. Undefined if what this tab has in memory cannot be trusted. */
  let seen: { text: string; index: SlotIndex } | undefined;
  let changed: Set<string> | 'all' = new Set();

  function remember(id: string, slot: number, row: WriteRow | undefined): void {
    slottedSize += (row?.line.length ?? 0) - (slotted.get(id)?.row.line.length ?? 0);
    if (row) slotted.set(id, { slot, row });
    else slotted.delete(id);
    if (changed !== 'all') changed.add(id);
  }

  function rememberOld(text: string): void {
    if (text === oldText) return;
    const known = new Map([...oldRows.values()].map((row) => [row.line, row]));
    const rows = text.split('\n').flatMap((line) => (line ? (known.get(line) ?? parseRow(line, 1)) : []));
    oldText = text;
    oldRows = new Map(rows.map((row) => [row.id, row]));
    changed = 'all';
  }

  async function rebuildIndex(items: Items): Promise<SlotIndex> {
    const index = newIndex();
    for (let slot = 0; slot < index.next + longestGap; slot++) if (await items.get(slotKey(slot))) addSlot(index, slot);
    return index;
  }

  /** Brings memory up to date with the index, and reads only the slots that are new or may have changed. */
  async function catchUp(items: Items, index: SlotIndex, before: SlotIndex | undefined): Promise<void> {
    const missed = before?.generation === index.generation ? index.amendments - before.amendments : Infinity;
    const isKnown = (slot: number): boolean =>
      !!before && slot < before.next && (missed === 0 || (missed === 1 && slot !== index.lastAmended));
    const slots = slotsIn(index);
    const unknown = slots.filter((slot) => !isKnown(slot));
    const lines = await Promise.all(unknown.map((slot) => items.get(slotKey(slot))));

    const rows = lines.map((line) => (line ? parseRow(line, 2) : undefined));
    const present = new Set(slots.filter(isKnown));
    const reread = new Set(missed <= 1 ? rows.map((row) => row?.id) : []);
    for (const [id, { slot }] of slotted) if (!present.has(slot) && !reread.has(id)) remember(id, slot, undefined);
    if (missed > 1 && slots.length > 0) changed = 'all';
    unknown.forEach((slot, place) => {
      const row = rows[place];
      // A slot is emptied before the index is written, and the page may have closed in between.
      if (row) remember(row.id, slot, row);
      else removeSlot(index, slot);
    });
  }

  /** Stores the edits. Gives the function that puts them in memory, to call once the index is stored too. */
  async function store(items: Items, index: SlotIndex, edits: ReadonlyMap<string, Edit>): Promise<() => void> {
    const old = edits.size > 0 && oldRows.size > 0 ? new Map(oldRows) : undefined;
    const updates: [id: string, slot: number, row: WriteRow | undefined][] = [];
    for (const [id, edit] of edits) {
      const before = oldRows.get(id) ?? slotted.get(id)?.row;
      const after = edit(before);
      if (after === before) continue;
      if (old?.has(id)) {
        if (after?.record) old.set(id, toRow(after.record, 1));
        else old.delete(id);
        continue;
      }
      const slot = slotted.get(id)?.slot ?? index.next;
      await items.set(slotKey(slot), after?.line ?? '');
      updates.push([id, slot, after]);
      if (!before) addSlot(index, slot);
      else if (!after) removeSlot(index, slot);
      else Object.assign(index, { amendments: index.amendments + 1, lastAmended: slot });
    }

    const text = old ? Array.from(old.values(), ({ line }) => line).join('\n') : oldText;
    if (text !== oldText) await items.set(key, text);
    return () => {
      rememberOld(text);
      for (const update of updates) remember(...update);
    };
  }

  async function sync(plan: Plan): Promise<void> {
    const running = transactions.run(async (items) => {
      const [old, text] = await Promise.all([items.get(key), items.get(indexKey)]);
      rememberOld(old);
      const before = seen;
      seen = undefined;
      const index = parseIndex(text) ?? (await rebuildIndex(items));
      if (text !== before?.text) await catchUp(items, index, before?.index);

      const applyEdits = await store(items, index, plan(oldText.length + slottedSize));
      const newText = writeIndex(index);
      if (newText !== text) await items.set(indexKey, newText);
      applyEdits();
      seen = { text: newText, index };
    });
    // An IndexedDB transaction can still fail after its last operation, and then undoes them all.
    await running.catch((error: unknown) => {
      seen = undefined;
      throw error;
    });
  }

  return {
    sync,
    *rows() {
      yield* oldRows.values();
      for (const { row } of slotted.values()) yield row;
    },
    row: (id) => oldRows.get(id) ?? slotted.get(id)?.row,
    position: (id) => slotted.get(id)?.slot ?? [...oldRows.keys()].indexOf(id) - oldRows.size,
    takeChanges() {
      const taken = changed;
      changed = new Set();
      return taken === 'all' ? taken : [...taken];
    },
  };
}
