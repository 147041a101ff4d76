/** The source of time for backoffs, polls, timeouts and staleness. Replace it to control time in tests. */
export interface Clock {
  now(): number;
  setTimeout(callback: () => void, delay: number): unknown;
  clearTimeout(timer: unknown): void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  setTimeout: (callback, delay) => setTimeout(callback, delay),
  clearTimeout: (timer) => clearTimeout(timer as number),
};

// setTimeout fires at once above 2^31 - 1 ms, so long waits are taken in steps.
const longestStep = 2 ** 31 - 1;

/**
 * Calls back after any delay, or never for `Infinity`, and returns the function that calls it off.
 * A `background` wait does not keep a Node process alive.
 */
export function schedule(clock: Clock, callback: () => void, delay: number, background = false): () => void {
  let timer: unknown;
  const wait = (left: number): void => {
    timer =
      left > longestStep
        ? clock.setTimeout(() => wait(left - longestStep), longestStep)
        : clock.setTimeout(callback, left);
    if (background) (timer as { unref?(): void } | undefined)?.unref?.();
  };
  if (delay < Infinity) wait(delay);
  return () => {
    if (timer !== undefined) clock.clearTimeout(timer);
  };
}

/** The clock in the shape that XState's `after` delays run on. */
export function actorClock(clock: Clock): Omit<Clock, 'now'> {
  return {
    setTimeout: (callback, delay) => schedule(clock, callback, delay),
    clearTimeout: (cancel) => (cancel as () => void)(),
  };
}

/** After this many real ms, a clock that has not fired a timer of 0 is taken to be standing still. */
const stillClockPatience = 20;

/**
 * Calls back in a later task of the event loop, after `realDelay` ms at the earliest, and returns the function that calls it
 * off. It is for gathering work, so it happens while a test's clock stands still, and also as soon as that clock is moved.
 */
export function afterTask(clock: Clock, callback: () => void, realDelay = 0): () => void {
  const cancels =
    clock === systemClock
      ? [schedule(clock, fire, realDelay)]
      : [schedule(clock, fire, 0), schedule(systemClock, fire, Math.max(realDelay, stillClockPatience))];
  const cancel = (): void => cancels.forEach((cancelOne) => cancelOne());
  function fire(): void {
    cancel();
    callback();
  }
  return cancel;
}
