import { webLocks } from '../platform/locks.ts';
import type { Grant } from './grant.ts';

/**
 * Waits for the sole right to spend this grant's refresh token, and gives the function that hands it back. The browser
 * hands it back for a tab that closes. Resolves with nothing if there are no Web Locks or `signal` aborts.
 */
export function lockGrant({ signInId, revision }: Grant, signal: AbortSignal): Promise<(() => void) | undefined> {
  return new Promise((resolve) => {
    const locks = webLocks();
    if (!locks) return resolve(undefined);
    locks
      .request(`wirechart.session:${signInId}:${revision}`, { signal }, () => new Promise<void>(resolve))
      .catch(() => resolve(undefined));
  });
}
