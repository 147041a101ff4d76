import { schedule, type Clock } from '../platform/clock.ts';

/** The unused items that have the same `gcTime`, each with its deadline. They expire in the order in which they came. */
interface Group<Item> {
  readonly deadlines: Map<Item, number>;
  cancelTimer?: () => void;
}

/** Calls back for each item that has been unused for its `gcTime`. It keeps one timer for each distinct `gcTime`. */
export class Collector<Item> {
  readonly #clock: Clock;
  readonly #onExpired: (item: Item) => void;
  readonly #groups = new Map<number, Group<Item>>();
  #isStopped = false;

  constructor(clock: Clock, onExpired: (item: Item) => void) {
    this.#clock = clock;
    this.#onExpired = onExpired;
  }

  /** Starts the item's countdown, or starts it again. */
  add(item: Item, gcTime: number): void {
    this.delete(item);
    if (gcTime === Infinity || this.#isStopped) return;
    const now = this.#clock.now();
    const group: Group<Item> = this.#groups.get(gcTime) ?? { deadlines: new Map() };
    group.deadlines.set(item, now + gcTime);
    if (group.cancelTimer) return;
    this.#groups.set(gcTime, group);
    this.#sweepAt(now + gcTime, gcTime, gcTime, group);
  }

  delete(item: Item): void {
    for (const { deadlines } of this.#groups.values()) deadlines.delete(item);
  }

  stop(): void {
    this.#isStopped = true;
    for (const group of this.#groups.values()) group.cancelTimer?.();
  }

  #sweepAt(time: number, delay: number, gcTime: number, group: Group<Item>): void {
    const sweep = (): void => {
      // The timer has run its course even if the clock has been set back meanwhile.
      const now = Math.max(time, this.#clock.now());
      for (const [item, deadline] of group.deadlines) {
        if (deadline > now) return this.#sweepAt(deadline, Math.min(deadline - now, gcTime), gcTime, group);
        group.deadlines.delete(item);
        this.#onExpired(item);
      }
      this.#groups.delete(gcTime);
    };
    group.cancelTimer = schedule(this.#clock, sweep, delay, true);
  }
}
