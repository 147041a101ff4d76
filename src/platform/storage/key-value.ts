/** A store of text by key, such as `localStorage` or React Native's `AsyncStorage`. Any method may be async. */
export interface KeyValueStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

export function isStorage(storage: KeyValueStorage): boolean {
  return (['getItem', 'setItem', 'removeItem'] as const).every((name) => typeof storage[name] === 'function');
}
