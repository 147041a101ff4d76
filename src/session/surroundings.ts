import { messageOf } from '../errors/request-error.ts';
import { schedule, systemClock, type Clock } from '../platform/clock.ts';
import type { SessionHost } from './port.ts';
import { createRedactor, type Redactor } from './redactor.ts';

/** The clients that a session is attached to, and what stands in for them while there is none. */
export interface Surroundings {
  readonly hosts: ReadonlySet<SessionHost>;
  readonly redactor: Redactor;
  now(this: void): number;
  /** A timer that ends with the last client. Returns the function that calls it off. */
  after(this: void, delay: number, callback: () => void, background?: boolean): () => void;
  report(this: void, error: unknown): void;
  /** Returns how far the client's clock is ahead of the one in use until now. */
  join(host: SessionHost): number;
  leave(host: SessionHost): void;
}

export function createSurroundings(): Surroundings {
  const hosts = new Set<SessionHost>();
  const redactor = createRedactor();
  const timers = new Set<() => void>();
  const unreported: unknown[] = [];
  let clock: Clock = systemClock;

  return {
    hosts,
    redactor,
    now: () => clock.now(),
    after(delay, callback, background) {
      const cancel = (): void => {
        timers.delete(cancel);
        clear();
      };
      const fire = (): void => {
        timers.delete(cancel);
        callback();
      };
      const clear = schedule(clock, fire, delay, background);
      timers.add(cancel);
      return cancel;
    },
    report(error) {
      const message = redactor.text(messageOf(error));
      const shown = message === messageOf(error) ? error : new Error(message);
      const [host] = hosts;
      if (host) host.report(shown);
      else unreported.push(shown);
    },
    join(host) {
      const before = clock;
      if (hosts.size === 0) clock = host.clock;
      hosts.add(host);
      for (const error of unreported.splice(0)) host.report(error);
      return clock === before ? 0 : clock.now() - before.now();
    },
    leave(host) {
      hosts.delete(host);
      if (hosts.size === 0) for (const cancel of timers) cancel();
    },
  };
}
