/** A store of text by key, such as `localStorage` or React Native's `AsyncStorage`. Any method may be async. */
export interface KeyValueStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

/** A storage that can run several operations as one, so that they need no Web Lock. */
export interface TransactionalStorage extends KeyValueStorage {
  '~transact'?(work: (storage: KeyValueStorage) => Promise<void>): Promise<void>;
}

export function isStorage(storage: KeyValueStorage): boolean {
  return (['getItem', 'setItem', 'removeItem'] as const).every((name) => typeof storage[name] === 'function');
}

export function checkStorage(plugin: string, storage: KeyValueStorage | undefined): void {
  if (storage && !isStorage(storage)) {
    throw new TypeError(`${plugin}: "storage" must have getItem, setItem and removeItem, as localStorage does.`);
  }
}
