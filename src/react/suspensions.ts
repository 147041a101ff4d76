import type { Target } from '../endpoint/target.ts';
import type { Host, Watch } from '../features/feature.ts';
import { schedule } from '../platform/clock.ts';

/** A request that a render has suspended on. It stands in for the component, which React keeps no trace of. */
interface Suspension {
  /** Absent once the request has settled. */
  waiting: Promise<void> | undefined;
  error?: unknown;
  watch: Watch;
}

export interface Suspensions {
  has(key: string): boolean;
  /** What to throw for an entry with no data: the promise of its request, or the failure of the one just waited for. */
  suspend(target: Target): unknown;
  forgetFailures(this: void): void;
}

/** How long React has, after the last request has settled, to mount the components or to show their errors. */
const timeToCommit = 1000;

/** A feature, which a client has none of until a hook asks for it. */
export function suspensionsFeature(host: Host): Suspensions {
  const suspensions = new Map<string, Suspension>();
  let underWay = 0;
  let cancelRelease: (() => void) | undefined;

  function forget(applies: (suspension: Suspension) => unknown): void {
    for (const [key, suspension] of suspensions) {
      if (!applies(suspension)) continue;
      suspensions.delete(key);
      suspension.watch.stop();
    }
  }

  // React commits nothing until a boundary's last request has settled. An outcome that was forgotten before then
  // would be asked for again, and two slow requests could take turns for ever.
  function settle(suspension: Suspension, error?: unknown): void {
    Object.assign(suspension, { waiting: undefined, error });
    if (--underWay > 0 || host.isDisposed()) return;
    cancelRelease = schedule(host.clock, () => forget(() => true), timeToCommit, true);
  }

  host.attach({ disposed: () => cancelRelease?.() });

  return {
    has: (key) => suspensions.has(key),
    forgetFailures: () => forget(({ error }) => error),

    suspend(target) {
      const known = suspensions.get(target.key);
      if (known?.waiting) return known.waiting;
      if (known?.error && host.cache.get(target.key)?.state.status === 'error') return known.error;

      // The first answer is enough to render. A poll begins when the component mounts.
      const unpolled = { ...target, settings: { ...target.settings, poll: undefined } };
      const suspension: Suspension = {
        watch: known?.watch ?? host.requests.watch(unpolled, { listener: () => {} }),
        waiting: host.requests.call(unpolled).then(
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
