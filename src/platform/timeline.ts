import { systemClock, type Clock } from './clock.ts';

/** How far the device's clock may fall behind real time between two readings without counting as set back, in ms. */
const toleratedDrift = 1000;

/** Reads a clock, and notices when it has been set back. */
export class Timeline {
  readonly #clock: Clock;
  #lastNow = -Infinity;
  #lastUptime = 0;
  #era = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** How often the clock had been set back by the last `now()`. Times from different eras cannot be compared. */
  get era(): number {
    return this.#era;
  }

  now(): number {
    const now = this.#clock.now();
    let earliestExpected = this.#lastNow;
    // `performance.now` cannot be set, so it also shows a step back that is shorter than the time between two readings.
    if (this.#clock === systemClock) {
      const uptime = performance.now();
      earliestExpected += uptime - this.#lastUptime - toleratedDrift;
      this.#lastUptime = uptime;
    }
    if (now < earliestExpected) this.#era++;
    this.#lastNow = now;
    return now;
  }
}
