import { schedule, type Clock } from '../clock.ts';
import { withLock } from '../locks.ts';
import type { KeyValueStorage, TransactionalStorage } from './key-value.ts';

/** A storage, inside a transaction. Empty text stands for no item. */
export interface Items {
  get(key: string): Promise<string>;
  set(key: string, text: string): Promise<void>;
}

/** Runs work on a storage in turn, with no other tab in between, as far as the platform allows. */
export interface Transactions {
  /** Rejects if the storage fails, or with a `StorageTimeout` if it gives no answer for five seconds. */
  run(work: (items: Items) => Promise<void>): Promise<void>;
  /** Resolves when the work asked for so far is over. */
  idle(): Promise<unknown>;
  /** Ends the timers, for a client that is being disposed of. Work goes on, with no time limit. */
  stopTimers(): void;
}

// The limit is counted in ticks and not read off the clock, which may jump or go on while the page is frozen.
const tickLength = 250;
const patienceInTicks = 20;

export class StorageTimeout extends Error {
  constructor() {
    super(`it gave no answer in ${tickLength * patienceInTicks} ms`);
  }
}

export function createTransactions(storage: TransactionalStorage, lockName: string, clock: Clock): Transactions {
  const timers = new Set<() => void>();
  let last: Promise<unknown> = Promise.resolve();
  /** How many operations the storage has answered. Work that waits for its turn is patient while this rises. */
  let answers = 0;
  let hasTimers = true;

  /** Calls back when the storage has been silent for too long. Returns the function that stops watching. */
  function watchForSilence(onSilence: () => void): () => void {
    let cancelTick: (() => void) | undefined;
    function wait(ticksLeft: number, answersBefore: number): void {
      if (ticksLeft === 0) return onSilence();
      const tick = (): void => wait(answers === answersBefore ? ticksLeft - 1 : patienceInTicks - 1, answers);
      cancelTick = schedule(clock, tick, tickLength, true);
    }
    function stop(): void {
      timers.delete(stop);
      cancelTick?.();
    }
    timers.add(stop);
    if (hasTimers) wait(patienceInTicks, answers);
    return stop;
  }

  /**
   * A read that is given up ends the work and frees the lock. A write keeps both until it ends, because it may still
   * land, and must not land on top of a later one.
   */
  function itemsOf(inner: KeyValueStorage, signal: AbortSignal, givenUp: Promise<never>): Items {
    return {
      async get(key) {
        const text: unknown = (await Promise.race([givenUp, inner.getItem(key)])) ?? '';
        answers++;
        if (typeof text !== 'string') throw new TypeError('getItem gave something other than text');
        return text;
      },
      async set(key, text) {
        if (signal.aborted) throw new StorageTimeout();
        await (text ? inner.setItem(key, text) : inner.removeItem(key));
        answers++;
      },
    };
  }

  function run(work: (items: Items) => Promise<void>): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    let stopWatching: () => void;
    const givenUp = new Promise<never>((_, reject) => {
      stopWatching = watchForSilence(() => {
        reject(new StorageTimeout());
        controller.abort();
      });
    });

    const workOn = (inner: KeyValueStorage): Promise<void> => work(itemsOf(inner, signal, givenUp));
    const done = last.then(async () => {
      if (signal.aborted) return;
      await (storage['~transact']?.(workOn) ?? withLock(lockName, signal, () => workOn(storage)));
    });
    last = done.catch(() => {});
    return Promise.race([givenUp, done]).finally(() => stopWatching());
  }

  return {
    run,
    idle: () => last,
    stopTimers() {
      hasTimers = false;
      for (const stop of timers) stop();
    },
  };
}
