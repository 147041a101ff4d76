export { dehydrate, hydrate, type HydrateOptions } from './hydration.ts';
export { persistCache, type PersistCacheOptions } from './persist-cache.ts';
export { indexedDbStorage } from './storage.ts';
