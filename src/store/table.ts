import type { RequestState } from './request-state.ts';

type Shard = Record<string, RequestState>;

/** Entries by key, spread over numbered shards so that a change copies one shard and not the whole cache. */
export type EntryTable = Record<number, Shard>;

const shardCount = 256;

export function shardOf(key: string): number {
  let hash = 0;
  for (let index = 0; index < key.length; index++) hash = (Math.imul(hash, 31) + key.charCodeAt(index)) | 0;
  return hash & (shardCount - 1);
}

export function readEntry(table: EntryTable, key: string): RequestState | undefined {
  return table[shardOf(key)]?.[key];
}

/** Sets or removes an entry in `draft`, a shallow copy of `original`, copying its shard the first time. */
export function writeEntry(draft: EntryTable, original: EntryTable, key: string, state: RequestState | null): void {
  const index = shardOf(key);
  // With no prototype a shard is a hash table from the start, and the engine builds no hidden class for each key.
  if (draft[index] === original[index]) draft[index] = Object.assign(Object.create(null) as Shard, original[index]);
  const shard = draft[index] as Shard;
  if (state) shard[key] = state;
  else delete shard[key];
}

export function forEachDifference(before: EntryTable, after: EntryTable, visit: (key: string) => void): void {
  for (let index = 0; index < shardCount; index++) {
    const old = before[index];
    const next = after[index];
    if (old === next) continue;
    for (const key in next) if (old?.[key] !== next[key]) visit(key);
    for (const key in old) if (!next?.[key]) visit(key);
  }
}
