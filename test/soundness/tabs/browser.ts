import type { Clock } from 'wirechart';

// What the tabs of one browser share. The real ones answer in real time, which a virtual clock cannot wait for.

/** Exclusive Web Locks, granted in the order in which they were asked for. */
export function createLocks() {
  const lastInLine = new Map<string, Promise<unknown>>();
  return {
    request(name: string, { signal }: { signal: AbortSignal }, work: () => Promise<unknown>) {
      return new Promise((resolve, reject) => {
        const onAbort = () => reject(signal.reason);
        if (signal.aborted) return onAbort();
        signal.addEventListener('abort', onAbort);
        const turn = (lastInLine.get(name) ?? Promise.resolve()).then(() => {
          signal.removeEventListener('abort', onAbort);
          return signal.aborted ? undefined : work().then(resolve, reject);
        });
        lastInLine.set(name, turn);
      });
    },
  };
}

/** A `BroadcastChannel` whose messages take a millisecond. */
export function createChannelClass(clock: Clock) {
  const open = new Set<Channel>();
  class Channel extends EventTarget {
    name: string;
    constructor(name: string) {
      super();
      this.name = name;
      open.add(this);
    }
    postMessage(data: unknown) {
      const hearers = [...open].filter((other) => other !== this && other.name === this.name);
      for (const other of hearers) {
        clock.setTimeout(() => open.has(other) && other.dispatchEvent(new MessageEvent('message', { data })), 1);
      }
    }
    close() {
      open.delete(this);
    }
  }
  return Channel;
}

export const storageMoods = ['working', 'failing', 'full', 'hanging'] as const;

/** A storage that can be made to fail, to refuse new text, or to answer nothing until it is mended. */
export function createMoodyStorage() {
  const items = new Map<string, string>();
  let mended = Promise.withResolvers<void>();
  async function operate<Result>(isStoring: boolean, operation: () => Result) {
    if (storage.mood === 'hanging') await mended.promise;
    if (storage.mood === 'failing' || (storage.mood === 'full' && isStoring)) throw new Error('storage fault');
    return operation();
  }
  const storage = {
    items,
    mood: 'working' as (typeof storageMoods)[number],
    setMood(mood: (typeof storageMoods)[number]) {
      storage.mood = mood;
      mended.resolve();
      mended = Promise.withResolvers();
    },
    getItem: (key: string) => operate(false, () => items.get(key)),
    setItem: (key: string, text: string) => operate(true, () => items.set(key, text)),
    removeItem: (key: string) => operate(false, () => items.delete(key)),
  };
  return storage;
}
