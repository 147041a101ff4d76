import type { RequestState } from './request-state.ts';

interface Row {
  key: string;
  state: RequestState;
}

/**
 * Entries spread over shards by a hash of their keys, so that a change copies one shard and not the whole cache.
 * Lists copy and compare many times faster than objects with a key for each entry.
 */
export type EntryTable = readonly (readonly Row[])[];

const shardCount = 256;

function shardOf(key: string): number {
  let hash = 0;
  for (let index = 0; index < key.length; index++) hash = (Math.imul(hash, 31) + key.charCodeAt(index)) | 0;
  return hash & (shardCount - 1);
}

export const emptyTable: EntryTable = /* @__PURE__ */ Array.from({ length: shardCount }, () => []);

export function readEntry(table: EntryTable, key: string): RequestState | undefined {
  for (const row of table[shardOf(key)]!) if (row.key === key) return row.state;
  return undefined;
}

/** Sets or removes an entry in `draft`, a shallow copy of `original`, and gives the state that it had. */
export function writeEntry(
  draft: EntryTable[number][],
  original: EntryTable,
  key: string,
  state: RequestState | null,
): RequestState | undefined {
  const index = shardOf(key);
  if (draft[index] === original[index]) draft[index] = original[index]!.slice();
  const shard = draft[index] as Row[];
  const place = shard.findIndex((row) => row.key === key);
  const before = shard[place]?.state;
  if (state) shard[before ? place : shard.length] = { key, state };
  // The last row takes the place of a removed one, so that no other moves.
  else if (before) shard.copyWithin(place, -1).pop();
  return before;
}

/** Visits the key of each entry that differs, and of a row that only moved. */
export function forEachDifference(before: EntryTable, after: EntryTable, visit: (key: string) => void): void {
  for (let index = 0; index < shardCount; index++) {
    const old = before[index]!;
    const next = after[index]!;
    if (old === next) continue;
    for (let place = 0; place < old.length || place < next.length; place++) {
      const was = old[place];
      const is = next[place];
      if (is && is !== was) visit(is.key);
      if (was && was.key !== is?.key) visit(was.key);
    }
  }
}
