import { on, type Core } from '../client/core.ts';
import type { Target } from '../client/entry.ts';
import { fetchQuery } from '../client/callers.ts';
import { open } from '../client/interest.ts';
import { observe } from '../client/watchers.ts';
import { schedule } from '../platform/clock.ts';

/** A request that a render has suspended on. It stands in for the component, which React keeps no trace of. */
interface Suspension {
  /** Absent once the request has settled. */
  waiting: Promise<void> | undefined;
  error?: unknown;
  release(this: void): void;
}

export interface Suspensions {
  has(key: string): boolean;
  /** What to throw for an entry with no data: the promise of its request, or the failure of the one just waited for. */
  suspend(target: Target): unknown;
  forgetFailures(this: void): void;
}

/** How long React has, after the last request has settled, to mount the components or to show their errors. */
const timeToCommit = 1000;

function createSuspensions(core: Core): Suspensions {
  const suspensions = new Map<string, Suspension>();
  let underWay = 0;
  let cancelRelease: (() => void) | undefined;

  function forget(applies: (suspension: Suspension) => unknown): void {
    for (const [key, suspension] of suspensions) {
      if (!applies(suspension)) continue;
      suspensions.delete(key);
      suspension.release();
    }
  }

  // React commits nothing until a boundary's last request has settled. An outcome that was forgotten before then
  // would be asked for again, and two slow requests could take turns for ever.
  function settle(suspension: Suspension, error?: unknown): void {
    Object.assign(suspension, { waiting: undefined, error });
    if (--underWay > 0 || core.disposed) return;
    cancelRelease = schedule(core.clock, () => forget(() => true), timeToCommit, true);
  }

  on(core, 'disposed', () => cancelRelease?.());

  return {
    has: (key) => suspensions.has(key),
    forgetFailures: () => forget(({ error }) => error),

    suspend(target) {
      const entry = open(core, target);
      const known = suspensions.get(target.key);
      if (known?.waiting) return known.waiting;
      if (known?.error && entry.state.status === 'error') return known.error;

      // The first answer is enough to render. A poll begins when the component mounts.
      const settings = { ...target.settings, poll: undefined };
      const suspension: Suspension = {
        release: known?.release ?? observe(core, entry, { settings }, () => {}),
        waiting: fetchQuery(core, { ...target, settings }, undefined).then(
          () => settle(suspension),
          (error: unknown) => settle(suspension, error),
        ),
      };
      suspensions.set(target.key, suspension);
      underWay++;
      cancelRelease?.();
      return suspension.waiting;
    },
  };
}

/** The client's suspensions, which it has none of until a hook asks. */
export function suspensionsOf(core: Core & { suspensions?: Suspensions }): Suspensions {
  return (core.suspensions ??= createSuspensions(core));
}
