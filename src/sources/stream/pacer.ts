import { afterTask, type Clock } from '../../platform/clock.ts';

/** A screen shows no more than one update in this many ms. */
const frameLength = 16;

/** Decides when a burst ends: in the next task of the event loop, but no sooner than a frame after the last burst. */
export class Pacer {
  readonly #clock: Clock;
  readonly #onDue: () => void;
  #lastEnd = -Infinity;
  #cancels: (() => void)[] = [];

  constructor(clock: Clock, onDue: () => void) {
    this.#clock = clock;
    this.#onDue = onDue;
  }

  /** Something has arrived. */
  start(): void {
    if (this.#cancels.length > 0) return;
    const rest = Math.max(0, this.#lastEnd + frameLength - performance.now());
    this.#cancels.push(afterTask(this.#clock, this.end, rest));
  }

  /** The burst is so long that it does not wait for the frame. */
  hurry(): void {
    this.#cancels.push(afterTask(this.#clock, this.end));
  }

  /** Ends the burst now, if there is one. */
  readonly end = (): void => {
    if (this.#cancels.length === 0) return;
    for (const cancel of this.#cancels.splice(0)) cancel();
    this.#lastEnd = performance.now();
    this.#onDue();
  };
}
