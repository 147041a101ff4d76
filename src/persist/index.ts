export { durableWrites, type DurableWritesOptions } from './durable-writes.ts';
export { dehydrate, hydrate, type HydrateOptions } from './hydration.ts';
export { persistCache, type PersistCacheOptions } from './persist-cache.ts';
export { indexedDbStorage } from './storage.ts';
export {
  controlDurableWrites,
  selectDurableWrites,
  type DurableWrite,
  type DurableWriteControls,
} from './write-list.ts';
