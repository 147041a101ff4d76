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
