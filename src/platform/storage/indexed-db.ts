import { createStore, del, get, promisifyRequest, set } from 'idb-keyval';
import { webLocks } from '../locks.ts';
import { isStorage, type KeyValueStorage } from './key-value.ts';

/** Gives the text to store in place of `text`. Empty text stands for none. */
type Rewrite = (text: string) => string;

interface TransactionalStorage extends KeyValueStorage {
  '~rewrite'?(key: string, rewrite: Rewrite): Promise<void>;
}

/** A storage in the IndexedDB database of this name, which is opened on first use. */
export function indexedDbStorage(database: string = 'wirechart'): KeyValueStorage {
  const transact = createStore(database, 'items');
  const storage: TransactionalStorage = {
    getItem: (key) => get<string>(key, transact),
    setItem: (key, value) => set(key, value, transact),
    removeItem: (key) => del(key, transact),
    '~rewrite': (key, rewrite) =>
      transact('readwrite', async (items) => {
        const before = textOf(await promisifyRequest(items.get(key)));
        const after = rewrite(before);
        if (after === '') items.delete(key);
        else if (after !== before) items.put(after, key);
        await promisifyRequest(items.transaction);
      }),
  };
  return storage;
}

/** IndexedDB, except where there is none, as on a server. */
export function defaultStorage(): KeyValueStorage | undefined {
  return typeof indexedDB === 'undefined' ? undefined : indexedDbStorage();
}

export function checkStorage(plugin: string, storage: KeyValueStorage | undefined): void {
  if (storage && !isStorage(storage)) {
    throw new TypeError(`${plugin}: "storage" must have getItem, setItem and removeItem, as localStorage does.`);
  }
}

function textOf(stored: unknown): string {
  if (typeof (stored ?? '') !== 'string') throw new TypeError('getItem gave something other than text');
  return (stored ?? '') as string;
}

/** Reads and replaces the text under `key` with no other tab in between, as far as the platform allows. */
export async function rewriteItem(storage: TransactionalStorage, key: string, rewrite: Rewrite): Promise<void> {
  if (storage['~rewrite']) return storage['~rewrite'](key, rewrite);

  async function readThenWrite(): Promise<void> {
    const before = textOf(await storage.getItem(key));
    const after = rewrite(before);
    if (after !== before) await (after ? storage.setItem(key, after) : storage.removeItem(key));
  }
  await (webLocks()?.request(key, readThenWrite) ?? readThenWrite());
}
