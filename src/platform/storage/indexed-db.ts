import { promisifyRequest } from 'idb-keyval';
import type { KeyValueStorage, TransactionalStorage } from './key-value.ts';

const storeName = 'items';

/** Whether the database is one that `indexedDbStorage` made. Adding a store to another would change its version. */
function isOurs(database: IDBDatabase): boolean {
  if (!database.objectStoreNames.contains(storeName)) return false;
  return database.transaction(storeName).objectStore(storeName).keyPath === null;
}

/** Makes the function that gives an open connection. One that has been closed is replaced at the next use. */
function connector(name: string): () => Promise<IDBDatabase> {
  let connection: Promise<IDBDatabase> | undefined;

  async function open(): Promise<IDBDatabase> {
    const request = indexedDB.open(name);
    request.addEventListener('upgradeneeded', () => request.result.createObjectStore(storeName));
    const database = await promisifyRequest(request);
    function close(): void {
      database.close();
      connection = undefined;
    }
    // An open connection would block `deleteDatabase`, and every tab that opens the database after that call.
    database.addEventListener('versionchange', close);
    database.addEventListener('close', close);
    if (isOurs(database)) return database;
    close();
    throw new Error(`the database "${name}" was made by other code. Give indexedDbStorage() another name`);
  }

  return () =>
    (connection ??= open().catch((error: unknown) => {
      connection = undefined;
      throw error;
    }));
}

/** A storage in the IndexedDB database of this name, which is opened on first use. */
export function indexedDbStorage(database: string = 'wirechart'): KeyValueStorage {
  const connect = connector(database);

  async function transact<Result>(
    mode: IDBTransactionMode,
    work: (items: KeyValueStorage) => Result,
  ): Promise<Awaited<Result>> {
    const transaction = (await connect()).transaction(storeName, mode);
    const store = transaction.objectStore(storeName);
    const items: KeyValueStorage = {
      getItem: (key) => promisifyRequest<string | undefined>(store.get(key)),
      setItem: (key, value) => promisifyRequest(store.put(value, key)),
      removeItem: (key) => promisifyRequest(store.delete(key)),
    };
    const [result] = await Promise.all([work(items), promisifyRequest(transaction)]);
    return result;
  }

  const storage: TransactionalStorage = {
    getItem: (key) => transact('readonly', (items) => items.getItem(key)),
    setItem: (key, value) => transact('readwrite', (items) => items.setItem(key, value)),
    removeItem: (key) => transact('readwrite', (items) => items.removeItem(key)),
    '~transact': (work) => transact('readwrite', work),
  };
  return storage;
}

/** IndexedDB, except where there is none, as on a server. */
export function defaultStorage(): KeyValueStorage | undefined {
  return typeof indexedDB === 'undefined' ? undefined : indexedDbStorage();
}
