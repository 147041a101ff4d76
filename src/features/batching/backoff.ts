import { backoff } from '../../../machines/backoff.ts';
import type { Settings } from '../../endpoint/settings.ts';
import type { Clock } from '../../platform/clock.ts';

/**
 * Gives settings by which the calls that have failed together retry together. With a random wait for each, one failed
 * batch would come back as a hundred requests.
 */
export function createSharedBackoff(clock: Clock): (settings: Settings) => Settings {
  const adjusted = new WeakMap<Settings, Settings>();
  /** By the number of failures. */
  const plans = new Map<number, { from: number; until: number }>();

  function delay(failures: number): number {
    const now = clock.now();
    let plan = plans.get(failures);
    // A call that fails late in the wait would hardly wait at all.
    if (!plan || now < plan.from || now > (plan.from + plan.until) / 2) {
      plan = { from: now, until: now + backoff(failures) };
      plans.set(failures, plan);
    }
    return plan.until - now;
  }

  return (settings) => {
    if (settings.retry.delay) return settings;
    if (!adjusted.has(settings)) adjusted.set(settings, { ...settings, retry: { ...settings.retry, delay } });
    return adjusted.get(settings) as Settings;
  };
}
