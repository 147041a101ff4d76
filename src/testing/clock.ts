import type { Clock } from '../platform/clock.ts';

/** A clock that stands still until it is told to move. */
export interface TestClock extends Clock {
  /** Moves time on, firing each timer that falls due and letting the promises that it starts run before the next. */
  advance(duration: number): Promise<void>;
  /** How many timers are waiting. */
  pending(): number;
}

interface Timer {
  due: number;
  callback: () => void;
}

/** Resolves once every promise chain that needs no I/O has run. Fake timers do not affect it. */
export function drain(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener('message', () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(undefined);
  });
}

export function createTestClock(startAt: number = Date.UTC(2026, 0, 1)): TestClock {
  const timers = new Set<Timer>();
  let now = startAt;

  function earliest(until: number): Timer | undefined {
    let first: Timer | undefined;
    for (const timer of timers) if (timer.due <= until && (!first || timer.due < first.due)) first = timer;
    return first;
  }

  return {
    now: () => now,
    pending: () => timers.size,
    setTimeout(callback, delay) {
      const timer = { due: now + Math.max(0, delay), callback };
      timers.add(timer);
      return timer;
    },
    clearTimeout: (timer) => void timers.delete(timer as Timer),
    async advance(duration) {
      const until = now + duration;
      await drain();
      for (let timer = earliest(until); timer; timer = earliest(until)) {
        timers.delete(timer);
        now = Math.max(now, timer.due);
        timer.callback();
        await drain();
      }
      now = Math.max(now, until);
    },
  };
}
